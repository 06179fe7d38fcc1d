-- Carves mazes with Kruskal's algorithm, and measures each by breadth-first search.
local seed = 41613
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local width, height = 48, 36
local room_count = width * height

local function inner_walls()
  local walls = {}
  for room = 1, room_count do
    if room % width ~= 0 then walls[#walls + 1] = {room, room + 1} end
    if room + width <= room_count then walls[#walls + 1] = {room, room + width} end
  end
  return walls
end

local function shuffle(items)
  for i = #items, 2, -1 do
    local j = random_below(i) + 1
    items[i], items[j] = items[j], items[i]
  end
  return items
end

local function find_root(parents, room)
  local parent = parents[room]
  if parent == room then return room end
  local root = find_root(parents, parent)
  parents[room] = root
  return root
end

local function carve()
  local maze, parents = {}, {}
  for room = 1, room_count do maze[room], parents[room] = {}, room end
  for _, wall in ipairs(shuffle(inner_walls())) do
    local a, b = wall[1], wall[2]
    local root_a, root_b = find_root(parents, a), find_root(parents, b)
    if root_a ~= root_b then
      parents[root_a] = root_b
      table.insert(maze[a], b)
      table.insert(maze[b], a)
    end
  end
  return maze
end

local function distances_from(maze, start)
  local distances, queue, head = {}, {start}, 1
  for room = 1, room_count do distances[room] = false end
  distances[start] = 0
  while head <= #queue do
    local room = queue[head]
    for _, next_room in ipairs(maze[room]) do
      if not distances[next_room] then
        distances[next_room] = distances[room] + 1
        queue[#queue + 1] = next_room
      end
    end
    head = head + 1
  end
  return distances
end

local function farthest(distances)
  local best = 1
  for room = 2, room_count do
    if distances[room] > distances[best] then best = room end
  end
  return best
end

local function dead_ends(maze)
  local count = 0
  for _, exits in ipairs(maze) do
    if #exits == 1 then count = count + 1 end
  end
  return count
end

local steps, longest, ends, hash = 0, 0, 0, 0
for _ = 1, 100 do
  local maze = carve()
  local from_entrance = distances_from(maze, 1)
  local from_far = distances_from(maze, farthest(from_entrance))
  local diameter = from_far[farthest(from_far)]
  steps, longest = steps + from_entrance[room_count], math.max(longest, diameter)
  ends, hash = ends + dead_ends(maze), mix(hash, diameter)
end
print(("solution steps %d\nlongest corridor %d\ndead ends %d\nchecksum %d"):format(steps, longest, ends, hash))
