-- Turns random pictures into nonogram clues, and sees how far line-by-line logic gets in solving each.
local SIDE = 20
local PUZZLES = 32

local seed = 1987
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function filled(count, value)
  local t = {}
  for i = 1, count do t[i] = value end
  return t
end

local function random_picture(density)
  local grid = {}
  for i = 1, SIDE * SIDE do grid[i] = random(100) < density and "ink" or "blank" end
  return grid
end

local function read_lane(grid, start, stride)
  local line = {}
  for i = 1, SIDE do line[i] = grid[start + (i - 1) * stride] end
  return line
end

local function runs_of(line)
  local runs, run = {}, 0
  for i = 1, SIDE + 1 do
    if line[i] == "ink" then run = run + 1
    elseif run > 0 then runs[#runs + 1], run = run, 0 end
  end
  return runs
end

local function lanes_of(picture)
  local lanes = {}
  local function add(start, stride)
    lanes[#lanes + 1] = { start = start, stride = stride, clue = runs_of(read_lane(picture, start, stride)) }
  end
  for i = 1, SIDE do
    add((i - 1) * SIDE + 1, 1)
    add(i, SIDE)
  end
  return lanes
end

local function deduce(known, clue)
  local may_ink, may_blank, memo = filled(SIDE, false), filled(SIDE, false), filled(SIDE * (#clue + 1), "untried")
  local fits
  local function room_for(at, after)
    if after > SIDE + 1 then return false end
    for i = at, after - 1 do
      if known[i] == "blank" then return false end
    end
    return known[after] ~= "ink"
  end
  local function try_blank(at, placed)
    if known[at] == "ink" or not fits(at + 1, placed) then return false end
    may_blank[at] = true
    return true
  end
  local function try_run(at, placed)
    local after = at + clue[placed + 1]
    if not (room_for(at, after) and fits(after + 1, placed + 1)) then return false end
    for i = at, after - 1 do may_ink[i] = true end
    if after <= SIDE then may_blank[after] = true end
    return true
  end
  function fits(at, placed)
    if at > SIDE then return placed == #clue end
    local slot = placed * SIDE + at
    if memo[slot] == "untried" then
      local skipped = try_blank(at, placed)
      local started = placed < #clue and try_run(at, placed)
      memo[slot] = skipped or started
    end
    return memo[slot]
  end
  fits(1, 0)
  local line = {}
  for i = 1, SIDE do line[i] = may_ink[i] and (may_blank[i] and "unknown" or "ink") or "blank" end
  return line
end

local function has_unknown(line)
  for i = 1, SIDE do
    if line[i] == "unknown" then return true end
  end
  return false
end

local function refine(grid, lane)
  local before, settled = read_lane(grid, lane.start, lane.stride), 0
  if has_unknown(before) then
    for i, mark in ipairs(deduce(before, lane.clue)) do
      if mark ~= before[i] then
        grid[lane.start + (i - 1) * lane.stride] = mark
        settled = settled + 1
      end
    end
  end
  return settled
end

local function solve(lanes)
  local grid, settled, sweeps = filled(SIDE * SIDE, "unknown"), 0, 0
  repeat
    local gained = 0
    for _, lane in ipairs(lanes) do gained = gained + refine(grid, lane) end
    settled, sweeps = settled + gained, sweeps + 1
  until gained == 0
  return settled, sweeps
end

for _, density in ipairs({ 45, 55, 65, 75 }) do
  local solved, squares, all_sweeps = 0, 0, 0
  for _ = 1, PUZZLES do
    local settled, sweeps = solve(lanes_of(random_picture(density)))
    if settled == SIDE * SIDE then solved = solved + 1 end
    squares, all_sweeps = squares + settled, all_sweeps + sweeps
  end
  print(("%d%% ink: %d of %d solved, %d squares settled in %d sweeps"):format(
    density, solved, PUZZLES, squares, all_sweeps))
end
