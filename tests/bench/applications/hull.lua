-- Surveys groves of trees: fences each with its convex hull, and finds its closest pair and the wells inside the fence.
local GROVES = 75
local TREES_PER_GROVE, WELLS_PER_GROVE = 1200, 600

local seed = 1972
local function uniform()
  seed = seed * 48271 % 2147483647
  return seed / 2147483647
end

local function turn(a, b, c)
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)
end

local function scatter(count, radius)
  local function offset() return radius * (uniform() + uniform() - 1) end
  local points = {}
  for i = 1, count do points[i] = { x = offset(), y = offset() } end
  return points
end

local function distance(a, b)
  local dx, dy = a.x - b.x, a.y - b.y
  return math.sqrt(dx * dx + dy * dy)
end

local function west_of(a, b) return a.x < b.x or (a.x == b.x and a.y < b.y) end
local function south_of(a, b) return a.y < b.y end

local function half_hull(points, first, last, step)
  local chain = {}
  for i = first, last, step do
    local p = points[i]
    while #chain >= 2 and turn(chain[#chain - 1], chain[#chain], p) <= 0 do chain[#chain] = nil end
    chain[#chain + 1] = p
  end
  chain[#chain] = nil
  return chain
end

local function convex_hull(sorted)
  local hull = half_hull(sorted, 1, #sorted, 1)
  for _, p in ipairs(half_hull(sorted, #sorted, 1, -1)) do hull[#hull + 1] = p end
  return hull
end

local function perimeter(polygon)
  local total = 0
  for i, p in ipairs(polygon) do total = total + distance(p, polygon[i % #polygon + 1]) end
  return total
end

local function area(polygon)
  local total = 0
  for i, p in ipairs(polygon) do total = total + turn(polygon[1], p, polygon[i % #polygon + 1]) end
  return total / 2
end

local function diameter(polygon)
  local widest = 0
  for _, a in ipairs(polygon) do
    for _, b in ipairs(polygon) do widest = math.max(widest, distance(a, b)) end
  end
  return widest
end

local function inside(polygon, p)
  local n = #polygon
  for i = 1, n do
    if turn(polygon[i], polygon[i % n + 1], p) < 0 then return false end
  end
  return true
end

local function count_inside(polygon, points)
  local count = 0
  for _, p in ipairs(points) do
    if inside(polygon, p) then count = count + 1 end
  end
  return count
end

local function closest_in_strip(strip, best)
  for i, p in ipairs(strip) do
    for j = i + 1, #strip do
      if strip[j].y - p.y >= best then break end
      best = math.min(best, distance(p, strip[j]))
    end
  end
  return best
end

local function closest_pair(sorted, first, count)
  if count == 1 then return math.huge end
  local half = math.floor(count / 2)
  local middle = sorted[first + half].x
  local best = math.min(closest_pair(sorted, first, half), closest_pair(sorted, first + half, count - half))
  local strip = {}
  for i = first, first + count - 1 do
    if math.abs(sorted[i].x - middle) < best then strip[#strip + 1] = sorted[i] end
  end
  table.sort(strip, south_of)
  return closest_in_strip(strip, best)
end

local function survey_grove()
  local radius = 200 + 600 * uniform()
  local trees = scatter(TREES_PER_GROVE, radius)
  table.sort(trees, west_of)
  local fence = convex_hull(trees)
  return { posts = #fence, fence = perimeter(fence), area = area(fence), span = diameter(fence),
           gap = closest_pair(trees, 1, TREES_PER_GROVE),
           wells = count_inside(fence, scatter(WELLS_PER_GROVE, 1000)) }
end

local posts, fence, enclosed, wells, span, gap = 0, 0, 0, 0, 0, math.huge
for _ = 1, GROVES do
  local s = survey_grove()
  posts, fence, enclosed, wells = posts + s.posts, fence + s.fence, enclosed + s.area, wells + s.wells
  span, gap = math.max(span, s.span), math.min(gap, s.gap)
end
print(("%d groves need %d posts and %.2f m of fence"):format(GROVES, posts, fence))
print(("they enclose %.2f hectares and %d wells"):format(enclosed / 10000, wells))
print(("widest grove %.2f m, closest trees %.4f m"):format(span, gap))
