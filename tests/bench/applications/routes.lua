-- Shortest paths on a road map, and the scheduling of dependent tasks, both with a binary heap.

local ROUNDS = 12
local SIDE = 50
local TASK_COUNT = 1500

local seed = 95854

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

local floor, abs = math.floor, math.abs

-- A priority queue of numbered things. Of equal priorities, the lower number comes first.

local function before(a, b) return a.priority < b.priority or (a.priority == b.priority and a.item < b.item) end

local function heap_push(heap, priority, item)
  local new, i = { priority = priority, item = item }, #heap + 1
  while i > 1 do
    local parent = floor(i / 2)
    if not before(new, heap[parent]) then break end
    heap[i] = heap[parent]
    i = parent
  end
  heap[i] = new
end

local function heap_pop(heap)
  local top, moved = heap[1], table.remove(heap)
  local size, i = #heap, 1
  if size == 0 then return top end
  while true do
    local child = 2 * i
    if child < size and before(heap[child + 1], heap[child]) then child = child + 1 end
    if child > size or not before(heap[child], moved) then break end
    heap[i] = heap[child]
    i = child
  end
  heap[i] = moved
  return top
end

-- Roads: a grid of junctions, with some streets missing.

local JUNCTIONS = SIDE * SIDE

local function random_road_map()
  local roads = {}
  for j = 0, JUNCTIONS - 1 do roads[j] = {} end
  local function connect(a, b)
    if random(10) > 1 then
      local minutes = 10 + random(51)
      table.insert(roads[a], { to = b, minutes = minutes })
      table.insert(roads[b], { to = a, minutes = minutes })
    end
  end
  for j = 0, JUNCTIONS - 1 do
    if j % SIDE < SIDE - 1 then connect(j, j + 1) end
    if j + SIDE < JUNCTIONS then connect(j, j + SIDE) end
  end
  return roads
end

local function no_estimate() return 0 end

local function distance_to(goal)
  return function(j) return 10 * (abs(j % SIDE - goal % SIDE) + abs(floor(j / SIDE) - floor(goal / SIDE))) end
end

local settled = 0

-- A* search, which is Dijkstra's when there is no estimate.
local function shortest_route(roads, start, goal, estimate)
  local best, previous, frontier = { [start] = 0 }, {}, {}
  heap_push(frontier, estimate(start), start)
  while #frontier > 0 do
    local top = heap_pop(frontier)
    local j = top.item
    local so_far = best[j]
    if j == goal then
      local stops = {}
      while j do
        table.insert(stops, 1, j)
        j = previous[j]
      end
      return { minutes = so_far, stops = stops }
    elseif top.priority <= so_far + estimate(j) then
      settled = settled + 1
      for _, road in ipairs(roads[j]) do
        local minutes, known = so_far + road.minutes, best[road.to]
        if not known or minutes < known then
          best[road.to], previous[road.to] = minutes, j
          heap_push(frontier, minutes + estimate(road.to), road.to)
        end
      end
    end
  end
end

-- Projects: each task needs some that come before it.

local function random_project()
  local project = {}
  for id = 1, TASK_COUNT do
    local hours, needs = 1 + random(40), {}
    for i = 1, math.min(id - 1, random(4)) do needs[i] = id - 1 - random(math.min(id - 1, 60)) end
    project[id] = { hours = hours, needs = needs }
  end
  return project
end

local function followers_in(project)
  local followers = {}
  for id, task in ipairs(project) do
    followers[id] = {}
    for _, need in ipairs(task.needs) do table.insert(followers[need], id) end
  end
  return followers
end

-- For each task, the hours of the longest chain that starts with it.
local function chain_lengths(project, followers)
  local chains = {}
  for id = #project, 1, -1 do
    local longest = 0
    for _, f in ipairs(followers[id]) do longest = math.max(longest, chains[f]) end
    chains[id] = project[id].hours + longest
  end
  return chains
end

-- A free worker takes the ready task with the longest chain. Returns the hour at which all are done.
local function schedule(project, workers)
  local followers = followers_in(project)
  local chains = chain_lengths(project, followers)
  local waiting, ready, running, now = {}, {}, {}, 0
  local function wait_for(id, count)
    waiting[id] = count
    if count == 0 then heap_push(ready, -chains[id], id) end
  end
  for id, task in ipairs(project) do wait_for(id, #task.needs) end
  while #ready > 0 or #running > 0 do
    if #running < workers and #ready > 0 then
      local id = heap_pop(ready).item
      heap_push(running, now + project[id].hours, id)
    else
      local done = heap_pop(running)
      for _, f in ipairs(followers[done.item]) do wait_for(f, waiting[f] - 1) end
      now = done.priority
    end
  end
  return now
end

local function report_routes(name, roads, trips, estimate_for)
  local count, minutes, sum = 0, 0, 0
  settled = 0
  for _, trip in ipairs(trips) do
    local route = shortest_route(roads, trip[1], trip[2], estimate_for(trip[2]))
    if route then
      count, minutes = count + 1, minutes + route.minutes
      for _, j in ipairs(route.stops) do sum = mix(sum, j) end
    end
  end
  print(string.format("%s routes %d minutes %d stops %d settled %d", name, count, minutes, sum, settled))
end

local roads, trips = random_road_map(), {}
for i = 1, 6 * ROUNDS do trips[i] = { random(JUNCTIONS), random(JUNCTIONS) } end
report_routes("dijkstra", roads, trips, function() return no_estimate end)
report_routes("a-star", roads, trips, distance_to)

local projects = {}
for i = 1, ROUNDS do projects[i] = random_project() end
for _, workers in ipairs({ 4, 16, 64 }) do
  local total, sum = 0, 0
  for _, project in ipairs(projects) do
    local hours = schedule(project, workers)
    total, sum = total + hours, mix(sum, hours)
  end
  print(string.format("workers %d hours %d checksum %d", workers, total, sum))
end
