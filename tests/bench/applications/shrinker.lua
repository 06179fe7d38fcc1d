-- Tests claims about lists on random input, and shrinks each counterexample to a smallest one.
local seed = 84390
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local floor = math.floor

-- A domain draws values, and calls a visitor with each simpler variant of a value until it gives a result.
local function naturals(limit)
  return {
    draw = function() return random_below(limit) end,
    variants = function(n, visit)
      local cut = n
      while cut > 0 do
        local result = visit(n - cut)
        if result then return result end
        cut = floor(cut / 2)
      end
    end,
  }
end

local function splice(items, at, count, replacement)
  local copy = {}
  for i = 1, at - 1 do copy[i] = items[i] end
  copy[at] = replacement
  for i = at + count, #items do copy[#copy + 1] = items[i] end
  return copy
end

local function lists_of(element, longest)
  return {
    draw = function()
      local items = {}
      for i = 1, random_below(longest + 1) do items[i] = element.draw() end
      return items
    end,
    variants = function(items, visit)
      local cut = #items
      while cut > 0 do
        for at = 1, #items - cut + 1, cut do
          local result = visit(splice(items, at, cut))
          if result then return result end
        end
        cut = floor(cut / 2)
      end
      for at, item in ipairs(items) do
        local result = element.variants(item, function(simpler) return visit(splice(items, at, 1, simpler)) end)
        if result then return result end
      end
    end,
  }
end

local trials = 0

local function holds(claim, value)
  trials = trials + 1
  return claim(value)
end

local function shrink(domain, claim, value)
  local simpler = domain.variants(value, function(v) return not holds(claim, v) and v end)
  if simpler then return shrink(domain, claim, simpler) end
  return value
end

local function falsify(domain, claim, attempts)
  for _ = 1, attempts do
    local value = domain.draw()
    if not holds(claim, value) then return shrink(domain, claim, value) end
  end
end

local function ascending(items)
  for i = 2, #items do
    if items[i - 1] > items[i] then return false end
  end
  return true
end

-- Wrong on purpose: it loses repeated elements.
local function quicksort(items)
  if #items == 0 then return items end
  local pivot, less, more = items[1], {}, {}
  for _, n in ipairs(items) do
    if n < pivot then less[#less + 1] = n elseif n > pivot then more[#more + 1] = n end
  end
  local sorted = quicksort(less)
  sorted[#sorted + 1] = pivot
  for _, n in ipairs(quicksort(more)) do sorted[#sorted + 1] = n end
  return sorted
end

local function longest_rise(items)
  local previous, run, best = -1, 0, 0
  for _, n in ipairs(items) do
    run = n > previous and run + 1 or 1
    previous, best = n, math.max(best, run)
  end
  return best
end

local function sum(items)
  local total = 0
  for _, n in ipairs(items) do total = total + n end
  return total
end

local claims = {
  {"sorting orders", function(items) return ascending(quicksort(items)) end},
  {"sorting keeps all", function(items) return #quicksort(items) == #items end},
  {"sums are small", function(items) return sum(items) < 6000 end},
  {"rises are short", function(items) return longest_rise(items) < 5 end},
}

local function examine(name, claim, runs)
  local domain, found, hash = lists_of(naturals(1000), 20), {}, 0
  for _ = 1, runs do
    local items = falsify(domain, claim, 30)
    found[#found + 1] = items
  end
  for _, items in ipairs(found) do
    for _, n in ipairs(items) do hash = mix(hash, n) end
  end
  print(("%s: refuted %d times, checksum %d, first (%s)"):format(name, #found, hash, table.concat(found[1] or {}, " ")))
end

for _, entry in ipairs(claims) do examine(entry[1], entry[2], 330) end
print(("trials %d"):format(trials))
