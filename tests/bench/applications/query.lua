-- A relational query engine over rows that are tables: filter, extend, hash join, group by and order by.

local ROUNDS = 12

local seed = 63233

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

-- Expressions are compiled to functions of a row.
local function compile(expression)
  if type(expression) ~= "table" then return function() return expression end end
  local column = expression.column
  if column then return function(row) return row[column] end end
  local operator, a, b = expression[1], compile(expression[2]), compile(expression[3])
  if operator == "+" then return function(row) return a(row) + b(row) end
  elseif operator == "*" then return function(row) return a(row) * b(row) end
  elseif operator == "<" then return function(row) return a(row) < b(row) end
  elseif operator == "=" then return function(row) return a(row) == b(row) end
  else return function(row) return a(row) and b(row) end
  end
end

local function col(name) return { column = name } end

local relations = {}

-- Each key's rows, and the keys in order of appearance.
local function index_by(key_of, rows)
  local index, keys = {}, {}
  for _, row in ipairs(rows) do
    local key = key_of(row)
    local members = index[key]
    if members then
      members[#members + 1] = row
    else
      index[key] = { row }
      keys[#keys + 1] = key
    end
  end
  return index, keys
end

local function copy_into(target, row)
  for column, value in pairs(row) do target[column] = value end
  return target
end

local aggregators = {}

function aggregators.count(values) return #values end

function aggregators.sum(values)
  local sum = 0
  for _, value in ipairs(values) do sum = sum + value end
  return sum
end

function aggregators.max(values)
  local best = values[1]
  for _, value in ipairs(values) do best = math.max(best, value) end
  return best
end

function aggregators.mean(values) return math.floor(aggregators.sum(values) / #values) end

function aggregators.distinct(values)
  local seen, count = {}, 0
  for _, value in ipairs(values) do
    if not seen[value] then seen[value], count = true, count + 1 end
  end
  return count
end

-- A plan is an array of an operator's name and its arguments.
local operators = {}

local function run(plan) return operators[plan[1]](plan[2], plan[3], plan[4]) end

function operators.scan(name) return relations[name] end

function operators.where(test, source)
  local keep, result = compile(test), {}
  for _, row in ipairs(run(source)) do
    if keep(row) then result[#result + 1] = row end
  end
  return result
end

function operators.extend(name, expression, source)
  local get, result = compile(expression), {}
  for i, row in ipairs(run(source)) do result[i] = copy_into({ [name] = get(row) }, row) end
  return result
end

function operators.join(column, left, right)
  local index, result = index_by(compile(col(column)), run(right)), {}
  for _, row in ipairs(run(left)) do
    for _, other in ipairs(index[row[column]] or {}) do
      result[#result + 1] = copy_into(copy_into({}, row), other)
    end
  end
  return result
end

function operators.group(columns, aggregates, source)
  local index, keys = index_by(function(row)
    local key = row[columns[1]]
    for i = 2, #columns do key = key .. "|" .. row[columns[i]] end
    return key
  end, run(source))
  local result = {}
  for i, key in ipairs(keys) do
    local members, row = index[key], {}
    for _, column in ipairs(columns) do row[column] = members[1][column] end
    for _, spec in ipairs(aggregates) do
      local values = {}
      for j, member in ipairs(members) do values[j] = member[spec[3]] end
      row[spec[1]] = aggregators[spec[2]](values)
    end
    result[i] = row
  end
  return result
end

function operators.top(count, column, source)
  local rows, order, result = run(source), {}, {}
  for i = 1, #rows do order[i] = i end
  table.sort(order, function(i, j)
    local a, b = rows[i][column], rows[j][column]
    return a > b or (a == b and i < j)
  end)
  for i = 1, math.min(count, #rows) do result[i] = rows[order[i]] end
  return result
end

-- The database of a shop.

local regions = { "north", "south", "east", "west", "centre" }
local categories = { "tools", "books", "toys", "food", "garden", "music" }
local statuses = { "open", "paid", "sent" }

local function pick(choices) return choices[random(#choices) + 1] end

local function create(name, count, make_row)
  local rows = {}
  for i = 1, count do rows[i] = make_row(i - 1) end
  relations[name] = rows
end

create("customers", 300, function(i) return { customer = i, name = "customer-" .. i, region = pick(regions) } end)
create("products", 200, function(i) return { product = i, category = pick(categories), price = 100 + random(9900) } end)
create("orders", 2000, function(i)
  return { order = i, customer = random(300), month = 1 + random(12), status = pick(statuses) }
end)
create("items", 6000, function() return { order = random(2000), product = random(200), quantity = 1 + random(9) } end)

local function sales(orders)
  return { "extend", "amount", { "*", col "price", col "quantity" },
    { "join", "product", { "join", "order", orders, { "scan", "items" } }, { "scan", "products" } } }
end

local function revenue_by_region()
  return { "group", { "region", "category" }, { { "revenue", "sum", "amount" }, { "lines", "count", "order" } },
    { "join", "customer",
      sales { "where", { "<", col "month", 3 + random(6) }, { "scan", "orders" } },
      { "scan", "customers" } } }
end

local function best_customers()
  return { "top", 10, "spent",
    { "join", "customer",
      { "group", { "customer" }, { { "spent", "sum", "amount" }, { "largest", "max", "amount" } },
        sales { "where", { "=", col "status", pick(statuses) }, { "scan", "orders" } } },
      { "scan", "customers" } } }
end

local function popular_products()
  return { "where", { "and", { "<", 20, col "orders" }, { "<", { "+", col "typical", 1 }, 8 } },
    { "group", { "product" }, { { "orders", "distinct", "order" }, { "typical", "mean", "quantity" } },
      { "where", { "<", random(4), col "quantity" }, { "scan", "items" } } } }
end

local function mix_value(sum, value)
  if type(value) == "number" then return mix(sum, value) end
  for i = 1, #value do sum = mix(sum, value:byte(i)) end
  return sum
end

local function report(name, make_plan, columns)
  local count, sum = 0, 0
  for _ = 1, ROUNDS do
    for _, row in ipairs(run(make_plan())) do
      count = count + 1
      for _, column in ipairs(columns) do sum = mix_value(sum, row[column]) end
    end
  end
  print(string.format("%s %d %d", name, count, sum))
end

report("revenue", revenue_by_region, { "region", "category", "revenue", "lines" })
report("customers", best_customers, { "name", "spent", "largest" })
report("products", popular_products, { "product", "orders", "typical" })
