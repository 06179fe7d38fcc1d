-- Validates incoming orders, reserves their stock, prices them and ranks the customers.
local rounds = 130000

local seed = 20011
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function pick(items) return items[random(#items) + 1] end
local function mix(sum, n) return (sum * 31 + n) % 1000000007 end
local function mix_string(sum, text)
  for i = 1, #text do sum = mix(sum, text:byte(i)) end
  return sum
end

local catalogue, revenue = {}, {}
local postage = { DE = 300, FR = 450, NL = 400, US = 1200 }
local discounts = { basic = 0, silver = 5, gold = 10 }
local tiers, countries = { "basic", "silver", "gold" }, { "DE", "FR", "NL", "US" }

local function sku_name(n) return "SKU-" .. (100 + n) end

-- Some orders come with a bad code, count, tier, country or coupon.
local function incoming_line()
  local sku = random(90) == 0 and "none" or sku_name(random(300))
  return { sku = sku, count = random(70) == 0 and 0 or 1 + random(12) }
end

local function incoming_order(id)
  local name = "customer-" .. random(500)
  local tier = random(50) == 0 and "vip" or pick(tiers)
  local country = random(40) == 0 and "XX" or pick(countries)
  local lines = {}
  for i = 1, 1 + random(6) do lines[i] = incoming_line() end
  local order = { id = id, customer = { name = name, tier = tier }, country = country, lines = lines }
  if random(4) == 0 then order.coupon = 1 + random(33) end
  return order
end

local function violations_of(order)
  local found = {}
  if not discounts[order.customer.tier] then found[#found + 1] = { "customer", "tier" } end
  if not postage[order.country] then found[#found + 1] = { "country" } end
  for i, line in ipairs(order.lines) do
    if #line.sku ~= 7 or line.sku:sub(1, 4) ~= "SKU-" then found[#found + 1] = { "lines", i, "sku" } end
    if line.count < 1 or line.count > 99 then found[#found + 1] = { "lines", i, "count" } end
  end
  if order.coupon and (order.coupon < 1 or order.coupon > 30) then found[#found + 1] = { "coupon" } end
  return found
end

local function adjust_stock(item, change) item.stock = item.stock + change end

-- Takes every line from stock, or puts back what it took and fails with the missing code.
local function reserve(lines)
  for i, line in ipairs(lines) do
    local item = catalogue[line.sku]
    if item.stock < line.count then
      for j = i - 1, 1, -1 do adjust_stock(catalogue[lines[j].sku], lines[j].count) end
      error(line.sku, 0)
    end
    adjust_stock(item, -line.count)
  end
end

local function total_of(measure, lines)
  local total = 0
  for _, line in ipairs(lines) do total = total + line.count * catalogue[line.sku][measure] end
  return total
end

local function order_price(order)
  local discount = discounts[order.customer.tier] + (order.coupon or 0)
  local parcels = 1 + math.floor(total_of("grams", order.lines) / 20000)
  return math.floor(total_of("price", order.lines) * (100 - discount) / 100) + parcels * postage[order.country]
end

local function process(order)
  local ok, sku = pcall(function()
    local name = order.customer.name
    reserve(order.lines)
    revenue[name] = (revenue[name] or 0) + order_price(order)
  end)
  if ok then return "shipped" end
  adjust_stock(catalogue[sku], 150)
  return "delayed"
end

for n = 0, 299 do
  catalogue[sku_name(n)] = { price = 50 + random(5000), grams = 10 + random(2000), stock = random(200) }
end
local shipped, delayed, rejected, faults = 0, 0, 0, 0
for id = 0, rounds - 1 do
  local order = incoming_order(id)
  local violations = violations_of(order)
  if #violations > 0 then rejected, faults = rejected + 1, faults + #violations
  elseif process(order) == "shipped" then shipped = shipped + 1
  else delayed = delayed + 1 end
end
print(("shipped %d delayed %d rejected %d faults %d"):format(shipped, delayed, rejected, faults))
local ranking, sum = {}, 0
for name, total in pairs(revenue) do ranking[#ranking + 1] = { name, total } end
table.sort(ranking, function(a, b)
  if a[2] == b[2] then return a[1] < b[1] end
  return a[2] > b[2]
end)
for _, entry in ipairs(ranking) do sum = mix(mix_string(sum, entry[1]), entry[2]) end
print(("best %s ranking %d"):format(ranking[1][1], sum))
