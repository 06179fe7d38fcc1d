-- Shortest routes in a random road network, by Dijkstra's algorithm with a leftist heap.
local seed = 7020
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function mix(h, x) return (h * 31 + x) % 1000000007 end

local towns = 3000
local function rank(h) return h and h.rank or 0 end
local function merge(a, b)
  if not a then return b end
  if not b then return a end
  if b.cost < a.cost then return merge(b, a) end
  local left, right = a.left, merge(a.right, b)
  if rank(left) < rank(right) then left, right = right, left end
  return { rank = rank(right) + 1, cost = a.cost, town = a.town, left = left, right = right }
end
local function add(h, cost, town) return merge(h, { rank = 1, cost = cost, town = town }) end

local function connect(graph, a, b, miles, kind)
  table.insert(graph[a], { to = b, miles = miles, kind = kind })
  table.insert(graph[b], { to = a, miles = miles, kind = kind })
end
local function random_graph()
  local graph = {}
  for t = 1, towns do graph[t] = {} end
  for t = 1, towns do
    connect(graph, t, t % towns + 1, 1 + rand(20), "street")
    local near = (t + 1 + rand(50)) % towns + 1
    local far = rand(towns) + 1
    connect(graph, t, near, 10 + rand(60), "highway")
    if rand(4) == 0 then connect(graph, t, far, 50 + rand(200), "ferry") end
  end
  return graph
end

local function by_miles(road) return road.miles end
local function by_minutes(road)
  if road.kind == "street" then return 3 * road.miles end
  if road.kind == "highway" then return road.miles end
  return 30 + 2 * road.miles
end

local function shortest(graph, start, cost_of)
  local best = {}
  for t = 1, towns do best[t] = false end
  best[start] = 0
  local heap = add(nil, 0, start)
  while heap do
    local base, town = heap.cost, heap.town
    heap = merge(heap.left, heap.right)
    if base <= best[town] then
      for _, road in ipairs(graph[town]) do
        local cost, known = base + cost_of(road), best[road.to]
        if not known or cost < known then
          best[road.to] = cost
          heap = add(heap, cost, road.to)
        end
      end
    end
  end
  return best
end

local network, sum = random_graph(), 0
for i = 0, 6 - 1 do
  for _, d in ipairs(shortest(network, rand(towns) + 1, i % 2 == 0 and by_miles or by_minutes)) do sum = mix(sum, d) end
end
print(string.format("checksum %d", sum))
