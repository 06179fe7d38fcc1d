-- Generates small Sokoban rooms and finds the fewest pushes that solve each, by breadth-first search.
local SIDE = 8
local AREA = SIDE * SIDE
local STEPS = { -1, 1, -SIDE, SIDE }

local seed = 1982
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function contains(list, x)
  for i = 1, #list do
    if list[i] == x then return true end
  end
  return false
end

local function insert(squares, square)
  local i = 1
  while squares[i] and squares[i] < square do i = i + 1 end
  table.insert(squares, i, square)
end

local function new_flags()
  local flags = {}
  for square = 0, AREA - 1 do flags[square] = false end
  return flags
end

local function pick_squares(allowed, count)
  local chosen = {}
  while #chosen < count do
    local square = random(AREA)
    if allowed[square] and not contains(chosen, square) then insert(chosen, square) end
  end
  return chosen
end

local function live_squares(floor, goals)
  local live = new_flags()
  local function pull(square)
    if live[square] then return end
    live[square] = true
    for _, step in ipairs(STEPS) do
      if floor[square + step] and floor[square + step + step] then pull(square + step) end
    end
  end
  for _, goal in ipairs(goals) do pull(goal) end
  return live
end

local function random_room(crates)
  local floor = new_flags()
  for row = 1, SIDE - 2 do
    for column = 1, SIDE - 2 do floor[row * SIDE + column] = random(100) >= 16 end
  end
  local goals = pick_squares(floor, crates)
  return { floor = floor, live = live_squares(floor, goals), goals = goals }
end

local function reachable(room, position)
  local seen = new_flags()
  local function walk(square)
    if room.floor[square] and not seen[square] and not contains(position.crates, square) then
      seen[square] = true
      for _, step in ipairs(STEPS) do walk(square + step) end
    end
  end
  walk(position.player)
  return seen
end

local function first_flagged(flags)
  local square = 0
  while not flags[square] do square = square + 1 end
  return square
end

local function add_pushes(room, crates, reach, out)
  for _, crate in ipairs(crates) do
    for _, step in ipairs(STEPS) do
      if reach[crate - step] and room.live[crate + step] and not contains(crates, crate + step) then
        local moved = {}
        for _, c in ipairs(crates) do
          if c ~= crate then moved[#moved + 1] = c end
        end
        insert(moved, crate + step)
        out[#out + 1] = { player = crate, crates = moved }
      end
    end
  end
end

local function same(a, b)
  for i = 1, #a do
    if a[i] ~= b[i] then return false end
  end
  return true
end

local function solve(room, start)
  local seen, count, layer, depth = {}, 0, { start }, 0
  while #layer > 0 do
    local following = {}
    for _, position in ipairs(layer) do
      if same(position.crates, room.goals) then return depth, count end
      local reach = reachable(room, position)
      local key = first_flagged(reach) .. ":" .. table.concat(position.crates, ",")
      if not seen[key] then
        seen[key] = true
        count = count + 1
        add_pushes(room, position.crates, reach, following)
      end
    end
    layer, depth = following, depth + 1
  end
  return nil, count
end

local function random_start(room)
  local crates = pick_squares(room.live, #room.goals)
  local player
  repeat player = pick_squares(room.floor, 1)[1] until not contains(crates, player)
  return { player = player, crates = crates }
end

local function report(crates, rooms)
  local solved, total, hardest, expanded = 0, 0, 0, 0
  for _ = 1, rooms do
    local room = random_room(crates)
    local depth, count = solve(room, random_start(room))
    expanded = expanded + count
    if depth then
      solved, total, hardest = solved + 1, total + depth, math.max(hardest, depth)
    end
  end
  print(("%d crates: solved %d of %d in %d pushes, hardest %d, %d positions"):format(
    crates, solved, rooms, total, hardest, expanded))
end

report(2, 40)
report(3, 20)
report(4, 2)
