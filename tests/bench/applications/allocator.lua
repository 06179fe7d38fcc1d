-- Replays one trace of allocations and frees against four free-list strategies, and reports how each fragments the heap.
local HEAP_SIZE = 65536
local REQUEST_COUNT = 9000

local seed = 1961
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function random_bytes()
  local class = random(20)
  if class == 0 then return 512 + random(3500) end
  if class <= 4 then return 64 + random(450) end
  return 1 + random(64)
end

local function random_trace()
  local deaths, trace = {}, {}
  for id = 0, REQUEST_COUNT - 1 do
    local bytes = random_bytes()
    local death = id + 1 + random(random(4) == 0 and 1800 or 60)
    deaths[death] = deaths[death] or {}
    table.insert(deaths[death], 1, { kind = "free", id = id })
    trace[#trace + 1] = { kind = "allocate", id = id, bytes = bytes }
    for _, event in ipairs(deaths[id] or {}) do trace[#trace + 1] = event end
  end
  return trace
end

local function first_fit(holes, size)
  for _, hole in ipairs(holes) do
    if hole.size >= size then return hole end
  end
end

local function fit_by(better)
  return function(holes, size)
    local best
    for _, hole in ipairs(holes) do
      if hole.size >= size and (not best or better(hole.size, best.size)) then best = hole end
    end
    return best
  end
end

local function new_next_fit()
  local rover = 0
  return function(holes, size)
    local found
    for _, hole in ipairs(holes) do
      if hole.start >= rover and hole.size >= size then
        found = hole
        break
      end
    end
    found = found or first_fit(holes, size)
    if found then rover = found.start end
    return found
  end
end

local function carve(holes, hole, size)
  local i = 1
  while holes[i] ~= hole do i = i + 1 end
  if hole.size == size then
    table.remove(holes, i)
  else
    holes[i] = { start = hole.start + size, size = hole.size - size }
  end
end

local function block_end(block) return block.start + block.size end
local function merge(a, b) return { start = a.start, size = a.size + b.size } end

local function release(holes, freed)
  local i = 1
  while holes[i] and block_end(holes[i]) < freed.start do i = i + 1 end
  if holes[i] and block_end(holes[i]) == freed.start then freed = merge(table.remove(holes, i), freed) end
  if holes[i] and block_end(freed) == holes[i].start then
    holes[i] = merge(freed, holes[i])
  else
    table.insert(holes, i, freed)
  end
end

local function replay(name, strategy, trace)
  local holes, live, refused, most_holes = { { start = 0, size = HEAP_SIZE } }, {}, 0, 0
  for _, event in ipairs(trace) do
    if event.kind == "allocate" then
      local size = 8 * math.floor((event.bytes + 7) / 8)
      local hole = strategy(holes, size)
      if hole then
        live[event.id] = { start = hole.start, size = size }
        carve(holes, hole, size)
      else
        refused = refused + 1
      end
    elseif live[event.id] then
      most_holes = math.max(most_holes, #holes)
      release(holes, live[event.id])
      live[event.id] = nil
    end
  end
  local free, largest = 0, 0
  for _, hole in ipairs(holes) do free, largest = free + hole.size, math.max(largest, hole.size) end
  print(("%s: %d refused, at most %d holes; ends with %d bytes free, the largest hole %d"):format(
    name, refused, most_holes, free, largest))
end

local trace = random_trace()
replay("first fit", first_fit, trace)
replay("next fit", new_next_fit(), trace)
replay("best fit", fit_by(function(a, b) return a < b end), trace)
replay("worst fit", fit_by(function(a, b) return a > b end), trace)
