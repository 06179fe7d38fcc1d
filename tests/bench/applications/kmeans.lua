-- Clusters noisy measurements by k-means, and describes each cluster with statistics.
local rounds = 8

local seed = 20011
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function pick(items) return items[random(#items) + 1] end
local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

local function uniform() return random(1000000) / 1000000 end
local function noise() return uniform() + uniform() + uniform() + uniform() - 2 end

local function map(f, items)
  local results = {}
  for i, item in ipairs(items) do results[i] = f(item) end
  return results
end

local function measurements(count)
  local sources, points = {}, {}
  for i = 1, 8 do sources[i] = { 20 * uniform(), 20 * uniform(), 20 * uniform(), 20 * uniform() } end
  for i = 1, count do points[i] = map(function(x) return x + 5 * noise() end, pick(sources)) end
  return points
end

local function square(x) return x * x end

local function distance2(a, b)
  local sum = 0.0
  for i = 1, #a do sum = sum + square(a[i] - b[i]) end
  return sum
end

local function nearest(centres, point)
  local best, least = 1, math.huge
  for i, centre in ipairs(centres) do
    local d = distance2(centre, point)
    if d < least then best, least = i, d end
  end
  return best
end

local function centroid(points)
  local sum = { 0.0, 0.0, 0.0, 0.0 }
  for _, point in ipairs(points) do
    for i = 1, #sum do sum[i] = sum[i] + point[i] end
  end
  return map(function(x) return x / #points end, sum)
end

-- Gives each point to its nearest centre. A centre with no points is dropped.
local function regroup(centres, points)
  local groups, clusters = map(function() return {} end, centres), {}
  for _, point in ipairs(points) do table.insert(groups[nearest(centres, point)], point) end
  for _, members in ipairs(groups) do
    if #members > 0 then clusters[#clusters + 1] = { centre = centroid(members), members = members } end
  end
  return clusters
end

local function settled(centres, moved)
  for i, centre in ipairs(moved) do
    if distance2(centres[i], centre) >= 0.0001 then return false end
  end
  return true
end

local function k_means(points, k)
  local centres = {}
  for i = 1, k do centres[i] = points[i] end
  for turn = 1, 25 do
    local clusters = regroup(centres, points)
    local moved = map(function(cluster) return cluster.centre end, clusters)
    if turn == 25 or settled(centres, moved) then return clusters, turn end
    centres = moved
  end
end

local function mean(xs)
  local sum = 0.0
  for _, x in ipairs(xs) do sum = sum + x end
  return sum / #xs
end

local function covariance(xs, ys)
  local mx, my, products = mean(xs), mean(ys), {}
  for i, x in ipairs(xs) do products[i] = (x - mx) * (ys[i] - my) end
  return mean(products)
end

local function percentile(sorted, p) return sorted[math.floor(p * #sorted / 100) + 1] end

local function summarise(group)
  local radii = map(function(point) return math.sqrt(distance2(group.centre, point)) end, group.members)
  local sorted = map(function(r) return r end, radii)
  table.sort(sorted)
  local xs = map(function(point) return point[1] end, group.members)
  local ys = map(function(point) return point[2] end, group.members)
  return { mean = mean(radii), deviation = math.sqrt(covariance(radii, radii)),
           median = percentile(sorted, 50), p90 = percentile(sorted, 90),
           correlation = covariance(xs, ys) / math.max(1e-9, math.sqrt(covariance(xs, xs) * covariance(ys, ys))) }
end

local function mix_summary(sum, summary)
  for _, key in ipairs { "mean", "deviation", "median", "p90", "correlation" } do
    sum = mix(sum, math.floor(10000 * summary[key]))
  end
  return sum
end

local turns, sizes, statistics = 0, 0, 0
for n = 0, rounds - 1 do
  local clusters, taken = k_means(measurements(2000), 6 + n % 5)
  turns = turns + taken
  for _, cluster in ipairs(clusters) do
    sizes, statistics = mix(sizes, #cluster.members), mix_summary(statistics, summarise(cluster))
  end
end
print(("turns %d sizes %d\nstatistics %d"):format(turns, sizes, statistics))
