-- Evolves random soups on an unbounded grid under several Life-like rules, and takes a census of what is left.
local SOUP_SIDE, GENERATIONS = 20, 200
local SOUPS = 4

local seed = 1970
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function digit_set(digits)
  local set = {}
  for digit in digits:gmatch("%d") do set[tonumber(digit)] = true end
  return set
end

local function parse_rule(notation)
  local born, survives = notation:match("B(%d*)/S(%d*)")
  born, survives = digit_set(born), digit_set(survives)
  return function(alive, count) return (alive and survives or born)[count] end
end

local OFFSETS = { { -1, -1 }, { 0, -1 }, { 1, -1 }, { -1, 0 }, { 1, 0 }, { -1, 1 }, { 0, 1 }, { 1, 1 } }

-- Tables compare by identity, so a cell is keyed by one number.
local function key(x, y) return (x + 5000) * 10007 + y + 5000 end
local function cell_of(k) return { x = math.floor(k / 10007) - 5000, y = k % 10007 - 5000 } end

local function to_set(world)
  local set = {}
  for _, cell in ipairs(world) do set[key(cell.x, cell.y)] = true end
  return set
end

local function random_soup()
  local world = {}
  for y = 0, SOUP_SIDE - 1 do
    for x = 0, SOUP_SIDE - 1 do
      if random(100) < 40 then world[#world + 1] = { x = x, y = y } end
    end
  end
  return world
end

local function step(world, rule)
  local alive, counts, following = to_set(world), {}, {}
  for _, cell in ipairs(world) do
    for _, offset in ipairs(OFFSETS) do
      local k = key(cell.x + offset[1], cell.y + offset[2])
      counts[k] = (counts[k] or 0) + 1
    end
  end
  for k, count in pairs(counts) do
    if rule(alive[k], count) then following[#following + 1] = cell_of(k) end
  end
  return following
end

local function islands(world)
  local unvisited, found = to_set(world), {}
  local function flood(island, x, y)
    if not unvisited[key(x, y)] then return end
    unvisited[key(x, y)] = nil
    island[#island + 1] = { x = x, y = y }
    for _, offset in ipairs(OFFSETS) do flood(island, x + offset[1], y + offset[2]) end
  end
  for _, cell in ipairs(world) do
    local island = {}
    flood(island, cell.x, cell.y)
    if #island > 0 then found[#found + 1] = island end
  end
  return found
end

local NAMES = { ["4 2 2"] = "block", ["3 1 3"] = "blinker", ["6 3 4"] = "beehive", ["7 4 4"] = "loaf", ["5 3 3"] = "five" }

local function extent(island, axis)
  local low, high = island[1][axis], island[1][axis]
  for _, cell in ipairs(island) do low, high = math.min(low, cell[axis]), math.max(high, cell[axis]) end
  return high - low + 1
end

local function classify(island)
  local width, height = extent(island, "x"), extent(island, "y")
  return NAMES[("%d %d %d"):format(#island, math.min(width, height), math.max(width, height))] or "other"
end

local function explore(notation)
  local rule, census, cells = parse_rule(notation), {}, 0
  for _ = 1, SOUPS do
    local world = random_soup()
    for _ = 1, GENERATIONS do world = step(world, rule) end
    cells = cells + #world
    for _, island in ipairs(islands(world)) do
      local label = classify(island)
      census[label] = (census[label] or 0) + 1
    end
  end
  local parts = {}
  for i, label in ipairs({ "block", "blinker", "beehive", "loaf", "five", "other" }) do
    parts[i] = label .. " " .. (census[label] or 0)
  end
  print(("%s: %d cells; %s"):format(notation, cells, table.concat(parts, ", ")))
end

for _, notation in ipairs({ "B3/S23", "B36/S23", "B38/S238", "B368/S245" }) do explore(notation) end
