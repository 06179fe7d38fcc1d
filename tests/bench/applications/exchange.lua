-- Runs a stock exchange's order book over a stream of limit orders, market orders and cancellations.
local seed = 80995
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

-- Each side's resting orders, the best price first and then the oldest.
local book, resting
local positions, refusals = {}, {risk = 0, liquidity = 0, unknown = 0}
local last_price, trades, turnover = 500, 0, 0
for trader = 1, 50 do positions[trader] = 0 end

local function opposite(side) return side == "buy" and "sell" or "buy" end
local function signed(side, shares) return side == "buy" and shares or -shares end

local function as_good(side, a, b)
  if side == "buy" then return a >= b else return a <= b end
end

local function enqueue(order, queue)
  local i = 1
  while queue[i] and as_good(order.side, queue[i].price, order.price) do i = i + 1 end
  table.insert(queue, i, order)
end

local function check_risk(trader, side, shares)
  if math.abs(positions[trader] + signed(side, shares)) > 4000 then error("risk", 0) end
end

local function settle(taker, maker, side, price, shares)
  positions[taker] = positions[taker] + signed(side, shares)
  positions[maker] = positions[maker] - signed(side, shares)
  last_price, trades, turnover = price, trades + 1, turnover + price * shares
end

-- Trades against the other side while the limit allows, and gives the shares that are left.
local function take(trader, side, limit, wanted)
  local queue = book[opposite(side)]
  while wanted > 0 and queue[1] and (not limit or as_good(side, limit, queue[1].price)) do
    local best = queue[1]
    local filled = math.min(wanted, best.shares)
    settle(trader, best.trader, side, best.price, filled)
    best.shares, wanted = best.shares - filled, wanted - filled
    if best.shares == 0 then
      resting[best.id] = nil
      table.remove(queue, 1)
    end
  end
  return wanted
end

local function class()
  local c = {}
  c.__index = c
  return c
end
local LimitOrder, MarketOrder, Cancellation = class(), class(), class()

function LimitOrder:handle()
  check_risk(self.trader, self.side, self.shares)
  self.shares = take(self.trader, self.side, self.price, self.shares)
  if self.shares == 0 then return "filled" end
  enqueue(self, book[self.side])
  resting[self.id] = self.side
  return "resting"
end

function MarketOrder:handle()
  check_risk(self.trader, self.side, self.shares)
  if take(self.trader, self.side, nil, self.shares) > 0 then error("liquidity", 0) end
  return "filled"
end

function Cancellation:handle()
  local queue = book[resting[self.id] or error("unknown", 0)]
  resting[self.id] = nil
  for i, order in ipairs(queue) do
    if order.id == self.id then table.remove(queue, i) break end
  end
  return "cancelled"
end

local function random_request(id)
  local roll = random_below(10)
  local trader = random_below(50) + 1
  local side = random_below(2) == 0 and "buy" or "sell"
  local shares = 1 + random_below(500)
  if roll < 6 then
    local price = 490 + random_below(21) - signed(side, 3)
    return setmetatable({id = id, trader = trader, side = side, price = price, shares = shares}, LimitOrder)
  elseif roll < 8 then
    return setmetatable({trader = trader, side = side, shares = shares}, MarketOrder)
  end
  return setmetatable({id = math.max(0, id - random_below(40))}, Cancellation)
end

-- Orders that still rest are dropped at the end of each day of 2,000 requests.
for id = 0, 200000 - 1 do
  if id % 2000 == 0 then book, resting = {buy = {}, sell = {}}, {} end
  local request = random_request(id)
  local ok, reason = pcall(request.handle, request)
  if not ok then refusals[reason] = (refusals[reason] or error(reason)) + 1 end
end

print(("trades %d, turnover %d, last price %d"):format(trades, turnover, last_price))
for _, reason in ipairs({"risk", "liquidity", "unknown"}) do
  print(("refused for %s: %d"):format(reason, refusals[reason]))
end
local hash = 0
for _, position in ipairs(positions) do hash = mix(hash, position) end
print(("positions %d"):format(hash))
