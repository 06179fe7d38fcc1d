-- Values a book of share options by formula, binomial tree and Monte Carlo, and stresses it under three markets.
local BOOK_SIZE = 150
local TREE_STEPS, PATHS, FIXINGS = 120, 400, 12
local exp, log, sqrt, max = math.exp, math.log, math.sqrt, math.max

local seed = 1973
local function uniform()
  seed = seed * 48271 % 2147483647
  return seed / 2147483647
end

local function gaussian()
  while true do
    local u = 2 * uniform() - 1
    local v = 2 * uniform() - 1
    local s = u * u + v * v
    if s < 1 then return u * sqrt(-2 * log(s) / s) end
  end
end

local COEFFICIENTS = { 1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.31938153 }

local function normal_cdf(x)
  local t, series = 1 / (1 + 0.2316419 * math.abs(x)), 0
  for _, c in ipairs(COEFFICIENTS) do series = t * (series + c) end
  local tail = 0.3989422804 * exp(-0.5 * x * x) * series
  return x < 0 and tail or 1 - tail
end

local function payoff_of(option)
  local strike = option.strike
  if option.side == "call" then return function(price) return max(0.0, price - strike) end end
  return function(price) return max(0.0, strike - price) end
end

local function discount(market, years) return exp(-(market.rate * years)) end

local function random_path(market, years)
  local dt, sigma = years / FIXINGS, market.volatility
  local drift, shock = (market.rate - 0.5 * sigma * sigma) * dt, sigma * sqrt(dt)
  local price, path = market.spot, {}
  for n = 1, FIXINGS do
    price = price * exp(drift + shock * gaussian())
    path[n] = price
  end
  return path
end

local function monte_carlo(market, years, settle)
  local sum = 0.0
  for _ = 1, PATHS do sum = sum + settle(random_path(market, years)) end
  return discount(market, years) * sum / PATHS
end

local value = {}

function value.european(option, market)
  local strike, years, spot = option.strike, option.years, market.spot
  local spread = market.volatility * sqrt(years)
  local d1 = (log(spot / strike) + market.rate * years) / spread + 0.5 * spread
  local sign = option.side == "call" and 1 or -1
  return max(0.0, sign * (spot * normal_cdf(sign * d1) - strike * discount(market, years) * normal_cdf(sign * (d1 - spread))))
end

function value.american(option, market)
  local payoff, dt = payoff_of(option), option.years / TREE_STEPS
  local up, shrink = exp(market.volatility * sqrt(dt)), discount(market, dt)
  local p, worth = (1 / shrink - 1 / up) / (up - 1 / up), {}
  for i = 1, TREE_STEPS + 2 do worth[i] = 0.0 end
  for step = TREE_STEPS, 0, -1 do
    local price = market.spot / up ^ step
    for i = 1, step + 1 do
      worth[i] = max(payoff(price), shrink * (p * worth[i + 1] + (1 - p) * worth[i]))
      price = price * up * up
    end
  end
  return worth[1]
end

function value.asian(option, market)
  local payoff = payoff_of(option)
  return monte_carlo(market, option.years, function(path)
    local sum = 0.0
    for _, price in ipairs(path) do sum = sum + price end
    return payoff(sum / FIXINGS)
  end)
end

function value.knockout(option, market)
  local payoff = payoff_of(option)
  return monte_carlo(market, option.years, function(path)
    for _, price in ipairs(path) do
      if price < option.barrier then return 0.0 end
    end
    return payoff(path[FIXINGS])
  end)
end

local STYLES = { "european", "american", "asian", "knockout" }

local function random_holding(n)
  local option = { style = STYLES[n % 4 + 1], side = uniform() < 0.5 and "call" or "put",
                   strike = 80 + 40 * uniform(), years = 0.25 + 2 * uniform() }
  if option.style == "knockout" then option.barrier = 55 + 20 * uniform() end
  return { option = option, quantity = math.floor(150 * uniform()) - 50 }
end

local book = {}
for n = 1, BOOK_SIZE do book[n] = random_holding(n - 1) end

local function report(name, market)
  seed = 42
  local total, best, worst = 0.0, -math.huge, math.huge
  for _, holding in ipairs(book) do
    local amount = holding.quantity * value[holding.option.style](holding.option, market)
    total, best, worst = total + amount, max(best, amount), math.min(worst, amount)
  end
  print(("%s: book %.2f, best holding %.2f, worst %.2f"):format(name, total, best, worst))
end

report("calm", { spot = 100.0, rate = 0.03, volatility = 0.2 })
report("crash", { spot = 78.0, rate = 0.01, volatility = 0.55 })
report("rally", { spot = 118.0, rate = 0.05, volatility = 0.15 })
