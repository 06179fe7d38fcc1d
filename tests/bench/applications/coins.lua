-- Cleans up noisy pictures of coins with image filters, and counts the coins by flood fill.
local seed = 83614
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local side = 48
local offsets = {{-1, -1}, {0, -1}, {1, -1}, {-1, 0}, {0, 0}, {1, 0}, {-1, 1}, {0, 1}, {1, 1}}
local max, min = math.max, math.min

local function clamp(n, high) return max(0, min(n, high)) end
local function pixel(image, x, y) return image[side * clamp(y, side - 1) + clamp(x, side - 1) + 1] end

local function paint(shade)
  local image = {}
  for y = 0, side - 1 do
    for x = 0, side - 1 do image[side * y + x + 1] = shade(x, y) end
  end
  return image
end

local function covers(coin, x, y)
  local dx, dy = x - coin.x, y - coin.y
  return dx * dx + dy * dy <= coin.radius * coin.radius
end

local function photograph(coins)
  return paint(function(x, y)
    if random_below(12) == 0 then return random_below(256) end
    for _, coin in ipairs(coins) do
      if covers(coin, x, y) then return 160 + random_below(60) end
    end
    return 30 + random_below(60)
  end)
end

local function window_filter(combine)
  return function(image)
    return paint(function(x, y)
      local greys = {}
      for i, d in ipairs(offsets) do greys[i] = pixel(image, x + d[1], y + d[2]) end
      return combine(greys)
    end)
  end
end

local function median(greys)
  table.sort(greys)
  return greys[5]
end

local kernel = {1, 2, 1, 2, 4, 2, 1, 2, 1}

local function blur(greys)
  local sum = 0
  for i, grey in ipairs(greys) do sum = sum + grey * kernel[i] end
  return math.floor(sum / 16)
end

local function threshold(level)
  return function(image) return paint(function(x, y) return pixel(image, x, y) > level and 255 or 0 end) end
end

-- Erases the white patch at a point, and gives its area.
local function flood(image, x, y)
  if x < 0 or x >= side or y < 0 or y >= side or pixel(image, x, y) ~= 255 then return 0 end
  image[side * y + x + 1] = 0
  return 1 + flood(image, x + 1, y) + flood(image, x - 1, y) + flood(image, x, y + 1) + flood(image, x, y - 1)
end

local function patches(image)
  local areas = {}
  for i = 0, side * side - 1 do
    local area = flood(image, i % side, math.floor(i / side))
    if area > 0 then areas[#areas + 1] = area end
  end
  return areas
end

local function report(name, filters, photos)
  local count, total, hash = 0, 0, 0
  for _, photo in ipairs(photos) do
    local image = photo
    for _, filter in ipairs(filters) do image = filter(image) end
    local areas = patches(image)
    for i = #areas, 1, -1 do count, total, hash = count + 1, total + areas[i], mix(hash, areas[i]) end
  end
  print(("%s: %d patches, area %d, checksum %d"):format(name, count, total, hash))
end

local photos = {}
for i = 1, 14 do
  local coins = {}
  for j = 1, 6 do coins[j] = {x = random_below(side), y = random_below(side), radius = 2 + random_below(5)} end
  photos[i] = photograph(coins)
end
report("raw", {threshold(125)}, photos)
report("blurred", {window_filter(blur), threshold(125)}, photos)
report("median", {window_filter(median), threshold(125)}, photos)
