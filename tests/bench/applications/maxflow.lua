-- Finds how much water a town's mains can carry with Dinic's algorithm, and widens the bottleneck year after year.
local ROWS, COLUMNS = 30, 28
local YEARS = 8
local JUNCTIONS = ROWS * COLUMNS + 2
local RESERVOIR, TOWN = JUNCTIONS - 1, JUNCTIONS

local seed = 1956
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function connect(net, from, to, capacity)
  local real = { from = from, to = to, capacity = capacity, spare = capacity }
  local undo = { from = to, to = from, capacity = 0, spare = 0, twin = real }
  real.twin = undo
  for _, pipe in ipairs({ real, undo }) do
    table.insert(net.pipes, pipe)
    table.insert(net.outlets[pipe.from], 1, pipe)
  end
end

local function random_network()
  local net = { pipes = {}, outlets = {} }
  for i = 1, JUNCTIONS do net.outlets[i] = {} end
  local function at(row, column) return row % ROWS * COLUMNS + column + 1 end
  for row = 0, ROWS - 1 do
    connect(net, RESERVOIR, at(row, 0), 5000)
    connect(net, at(row, COLUMNS - 1), TOWN, 5000)
    for column = 0, COLUMNS - 2 do
      connect(net, at(row, column), at(row, column + 1), 10 + random(90))
      connect(net, at(row, column), at(row + random(5) - 2, column + 1), 5 + random(40))
      connect(net, at(row, column), at(row + 1, column), 5 + random(30))
    end
  end
  return net
end

local function levels(net)
  local level, queue, head = {}, { RESERVOIR }, 1
  for i = 1, JUNCTIONS do level[i] = -1 end
  level[RESERVOIR] = 0
  while queue[head] do
    local here = queue[head]
    for _, pipe in ipairs(net.outlets[here]) do
      if pipe.spare > 0 and level[pipe.to] < 0 then
        level[pipe.to] = level[here] + 1
        queue[#queue + 1] = pipe.to
      end
    end
    head = head + 1
  end
  return level
end

local function blocking_flow(net, level)
  local untried = {}
  for i = 1, JUNCTIONS do untried[i] = 1 end
  local function push(here, limit)
    if here == TOWN then return limit end
    local outlets = net.outlets[here]
    while untried[here] <= #outlets do
      local pipe = outlets[untried[here]]
      if pipe.spare > 0 and level[pipe.to] == level[here] + 1 then
        local sent = push(pipe.to, math.min(limit, pipe.spare))
        if sent > 0 then
          pipe.spare, pipe.twin.spare = pipe.spare - sent, pipe.twin.spare + sent
          return sent
        end
      end
      untried[here] = untried[here] + 1
    end
    return 0
  end
  local total = 0
  repeat
    local sent = push(RESERVOIR, 1000000)
    total = total + sent
  until sent == 0
  return total
end

local function maximum_flow(net)
  for _, pipe in ipairs(net.pipes) do pipe.spare = pipe.capacity end
  local flow, phases, level = 0, 0, levels(net)
  while level[TOWN] >= 0 do
    flow, phases = flow + blocking_flow(net, level), phases + 1
    level = levels(net)
  end
  local cut = {}
  for _, pipe in ipairs(net.pipes) do
    if pipe.capacity > 0 and level[pipe.from] >= 0 and level[pipe.to] < 0 then cut[#cut + 1] = pipe end
  end
  return flow, phases, cut
end

local mains, phases, widened = random_network(), 0, 0
for year = 1, YEARS do
  local flow, used, cut = maximum_flow(mains)
  if year == 1 or year % 4 == 0 then
    print(("year %d: %d litres a second, held back by %d pipes"):format(year, flow, #cut))
  end
  for _, pipe in ipairs(cut) do pipe.capacity = pipe.capacity + 25 end
  phases, widened = phases + used, widened + #cut
end
print(("%d phases in all, %d pipes widened"):format(phases, widened))
