-- Stresses higher-order functions on short lists, and an assigned variable.
local size = 150000

-- A pair is {head, tail}, and the empty list is nil.
local function map(f, l)
  if not l then return nil end
  return {f(l[1]), (map(f, l[2]))}
end

local function filter(keep, l)
  while l and not keep(l[1]) do l = l[2] end
  return l and {l[1], (filter(keep, l[2]))}
end

local function fold(f, total, l)
  while l do total, l = f(total, l[1]), l[2] end
  return total
end

local function add(a, b) return a + b end

local function score(items, weight)
  local seen = 0
  local shifted = map(function(n) seen = seen + 1; return n + weight end, items)
  return fold(add, 0, filter(function(n) return n % 3 == 0 end, shifted)) + seen
end

local items = nil
for n = 19, 0, -1 do items = {n, items} end

local sum = 0
for i = 0, size - 1 do sum = (sum + score(items, i)) % 1000003 end
print(sum)
