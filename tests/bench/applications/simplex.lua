-- Plans a factory's most profitable mix of products with the simplex method, and rounds each plan to whole batches.
local WEEKS = 75
local PRODUCTS, RESOURCES, EPSILON = 60, 40, 1e-9
local WIDTH = PRODUCTS + RESOURCES + 1

local seed = 1947
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function between(low, high) return low + (high - low) * random(10000) / 10000 end

local function build(count, f)
  local v = {}
  for i = 1, count do v[i] = f(i) end
  return v
end

local function random_problem()
  local profits = build(PRODUCTS, function() return between(20.0, 40.0) end)
  local resources = build(RESOURCES, function()
    local usage = build(PRODUCTS, function() return random(10) < 6 and between(1.0, 9.0) or 0.0 end)
    return { usage = usage, stock = between(2000.0, 3000.0) }
  end)
  return { profits = profits, resources = resources }
end

local function initial_tableau(problem)
  local tableau = {}
  for i, resource in ipairs(problem.resources) do
    tableau[i] = build(WIDTH, function(j)
      if j <= PRODUCTS then return resource.usage[j] end
      if j == WIDTH then return resource.stock end
      return j == PRODUCTS + i and 1.0 or 0.0
    end)
  end
  tableau[RESOURCES + 1] = build(WIDTH, function(j) return j <= PRODUCTS and -problem.profits[j] or 0.0 end)
  return tableau
end

local function entering_column(objective)
  local best, lowest = nil, -EPSILON
  for j = 1, WIDTH - 1 do
    if objective[j] < lowest then best, lowest = j, objective[j] end
  end
  return best
end

local function leaving_row(tableau, column)
  local best, tightest = nil, math.huge
  for i = 1, RESOURCES do
    local row = tableau[i]
    if row[column] > EPSILON then
      local ratio = row[WIDTH] / row[column]
      if ratio < tightest then best, tightest = i, ratio end
    end
  end
  return best
end

local function subtract_multiple(target, source, factor)
  for j = 1, WIDTH do target[j] = target[j] - factor * source[j] end
end

local function pivot(tableau, leaving, column)
  local source = tableau[leaving]
  local divisor = source[column]
  for j = 1, WIDTH do source[j] = source[j] / divisor end
  for i, row in ipairs(tableau) do
    if i ~= leaving and row[column] ~= 0 then subtract_multiple(row, source, row[column]) end
  end
end

local function read_plan(tableau, basis, pivots)
  local objective, scarcest = tableau[RESOURCES + 1], 1
  local batches = build(PRODUCTS, function() return 0.0 end)
  for i = 1, RESOURCES do
    if basis[i] <= PRODUCTS then batches[basis[i]] = tableau[i][WIDTH] end
    if objective[PRODUCTS + i] > objective[PRODUCTS + scarcest] then scarcest = i end
  end
  return { batches = batches, profit = objective[WIDTH], pivots = pivots, scarcest = scarcest }
end

local function solve(problem)
  local tableau, pivots = initial_tableau(problem), 0
  local basis = build(RESOURCES, function(i) return PRODUCTS + i end)
  while true do
    local column = entering_column(tableau[RESOURCES + 1])
    if not column then return read_plan(tableau, basis, pivots) end
    local leaving = leaving_row(tableau, column)
    pivot(tableau, leaving, column)
    basis[leaving], pivots = column, pivots + 1
  end
end

local function whole_batch_profit(problem, plan)
  local total = 0.0
  for j, profit in ipairs(problem.profits) do total = total + profit * math.floor(plan.batches[j] + EPSILON) end
  return total
end

local profit, rounded, pivots, most = 0.0, 0.0, 0, 0
local shortages = build(RESOURCES, function() return 0 end)
for _ = 1, WEEKS do
  local problem = random_problem()
  local plan = solve(problem)
  profit, rounded, pivots = profit + plan.profit, rounded + whole_batch_profit(problem, plan), pivots + plan.pivots
  shortages[plan.scarcest] = shortages[plan.scarcest] + 1
end
for _, count in ipairs(shortages) do most = math.max(most, count) end
print(("%d weekly plans in %d pivots"):format(WEEKS, pivots))
print(("best profit %.2f, in whole batches %.2f"):format(profit, rounded))
print(("one resource was the scarcest in %d weeks"):format(most))
