-- Indexes the places of a map in a persistent quadtree, and answers window and nearest-place queries.
local seed = 83323
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local extent, capacity = 4096, 6
local kinds = {"cafe", "bank", "park", "school"}
local max, min = math.max, math.min

local function inside(b, p) return p.x >= b.x and p.x < b.x + b.size and p.y >= b.y and p.y < b.y + b.size end

local function overlap(a, b)
  return a.x < b.x + b.size and b.x < a.x + a.size and a.y < b.y + b.size and b.y < a.y + a.size
end

local function empty_fork(b)
  local half, quarters = math.floor(b.size / 2), {}
  for dy = 0, 1 do
    for dx = 0, 1 do
      quarters[#quarters + 1] = {box = {x = b.x + dx * half, y = b.y + dy * half, size = half}, places = {}}
    end
  end
  return {box = b, quarters = quarters}
end

local function insert(tree, p)
  if tree.places then
    local places = {p}
    for i, other in ipairs(tree.places) do places[i + 1] = other end
    if #places <= capacity or tree.box.size == 1 then return {box = tree.box, places = places} end
    local fork = empty_fork(tree.box)
    for _, other in ipairs(places) do fork = insert(fork, other) end
    return fork
  end
  local quarters = {}
  for i, q in ipairs(tree.quarters) do quarters[i] = inside(q.box, p) and insert(q, p) or q end
  return {box = tree.box, quarters = quarters}
end

local function fold_window(f, sum, tree, window)
  if not overlap(tree.box, window) then return sum end
  if tree.places then
    for _, p in ipairs(tree.places) do
      if inside(window, p) then sum = f(sum, p) end
    end
  else
    for _, q in ipairs(tree.quarters) do sum = fold_window(f, sum, q, window) end
  end
  return sum
end

local function squared(dx, dy) return dx * dx + dy * dy end

local function gap(b, x, y)
  return squared(max(0, b.x - x, x - b.x - b.size + 1), max(0, b.y - y, y - b.y - b.size + 1))
end

-- The square of the distance to the nearest place of a kind, if that is under best.
local function nearest(tree, x, y, kind, best)
  if gap(tree.box, x, y) >= best then return best end
  if tree.places then
    for _, p in ipairs(tree.places) do
      if p.kind == kind then best = min(best, squared(x - p.x, y - p.y)) end
    end
  else
    local q = tree.quarters
    local order = {q[1], q[2], q[3], q[4]}
    table.sort(order, function(a, b) return gap(a.box, x, y) < gap(b.box, x, y) end)
    for _, quarter in ipairs(order) do best = nearest(quarter, x, y, kind, best) end
  end
  return best
end

local function height(tree)
  if tree.places then return 0 end
  local most = 0
  for _, q in ipairs(tree.quarters) do most = max(most, height(q)) end
  return most + 1
end

-- Places crowd towards the middle of the map.
local function random_coordinate() return random_below(2048) + random_below(2048) end

local count = 4000
local city = {box = {x = 0, y = 0, size = extent}, places = {}}
for _ = 1, count do
  city = insert(city, {x = random_coordinate(), y = random_coordinate(),
                       kind = kinds[random_below(4) + 1], rating = 1 + random_below(5)})
end

local function add_rating(sum, p) return sum + p.rating end

local stars, hash = 0, 0
for i = 0, count - 1 do
  local window = {x = random_coordinate(), y = random_coordinate(), size = 20 + random_below(150)}
  stars = fold_window(add_rating, stars, city, window)
  hash = mix(hash, nearest(city, window.x, window.y, kinds[i % 4 + 1], squared(extent, extent)))
end
print(("places %d, height %d\nstars in windows %d\nnearest checksum %d"):format(count, height(city), stars, hash))
