-- Plays Tetris by trying every turn and column for each piece, and compares three ways of judging the stack.
local WIDTH, HEIGHT = 10, 20
local PIECE_LIMIT = 500
local EMPTY_ROW, FULL_ROW, BLOCK = "..........", "##########", ("#"):byte()
local POINTS = { [0] = 0, 40, 100, 300, 1200 }

local seed = 1
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function shape_width(shape)
  local widest = 0
  for _, offset in ipairs(shape) do widest = math.max(widest, offset[1]) end
  return widest + 1
end

local function turn(shape)
  local turned = {}
  for i, offset in ipairs(shape) do turned[i] = { offset[2], shape_width(shape) - 1 - offset[1] } end
  return turned
end

local function turns(shape, count)
  local piece = { shape }
  for i = 2, count do piece[i] = turn(piece[i - 1]) end
  return piece
end

local PIECES = {
  turns({ { 0, 0 }, { 1, 0 }, { 2, 0 }, { 3, 0 } }, 2), turns({ { 0, 0 }, { 1, 0 }, { 0, 1 }, { 1, 1 } }, 1),
  turns({ { 0, 0 }, { 1, 0 }, { 2, 0 }, { 1, 1 } }, 4), turns({ { 0, 0 }, { 1, 0 }, { 1, 1 }, { 2, 1 } }, 2),
  turns({ { 1, 0 }, { 2, 0 }, { 0, 1 }, { 1, 1 } }, 2), turns({ { 0, 0 }, { 1, 0 }, { 2, 0 }, { 0, 1 } }, 4),
  turns({ { 0, 0 }, { 1, 0 }, { 2, 0 }, { 2, 1 } }, 4),
}

local function survey(well)
  local heights, blocks = {}, 0
  for x = 1, WIDTH do heights[x] = 0 end
  for level, row in ipairs(well) do
    for x = 1, WIDTH do
      if row:byte(x) == BLOCK then heights[x], blocks = level, blocks + 1 end
    end
  end
  return heights, blocks
end

local function place_block(well, x, y)
  for level = #well + 1, y do well[level] = EMPTY_ROW end
  well[y] = well[y]:sub(1, x - 1) .. "#" .. well[y]:sub(x + 1)
end

local function drop_shape(well, heights, shape, left)
  local base, landed = 0, {}
  for _, offset in ipairs(shape) do base = math.max(base, heights[left + offset[1]] - offset[2]) end
  for level, row in ipairs(well) do landed[level] = row end
  for _, offset in ipairs(shape) do place_block(landed, left + offset[1], base + offset[2] + 1) end
  return landed
end

local function bumpiness(heights)
  local sum = 0
  for x = 2, WIDTH do sum = sum + math.abs(heights[x] - heights[x - 1]) end
  return sum
end

local function judge(style, landed)
  local well, total = {}, 0
  for _, row in ipairs(landed) do
    if row ~= FULL_ROW then well[#well + 1] = row end
  end
  local cleared = #landed - #well
  local heights, blocks = survey(well)
  for x = 1, WIDTH do total = total + heights[x] end
  return { well = well, cleared = cleared,
           merit = style.lines * cleared + style.height * total + style.holes * (total - blocks)
             + style.bumps * bumpiness(heights) }
end

local function best_move(style, well, piece)
  local heights, best = survey(well), nil
  for _, shape in ipairs(piece) do
    for left = 1, WIDTH - shape_width(shape) + 1 do
      local move = judge(style, drop_shape(well, heights, shape, left))
      if not best or move.merit > best.merit then best = move end
    end
  end
  return best
end

local function play(style)
  seed = 1984
  local well, lines, score, overflows = {}, 0, 0, 0
  for _ = 1, PIECE_LIMIT do
    local move = best_move(style, well, PIECES[random(7) + 1])
    well, lines, score = move.well, lines + move.cleared, score + POINTS[move.cleared]
    if #well > HEIGHT then well, overflows = {}, overflows + 1 end
  end
  print(("%s: %d lines, %d points, %d overflows, ends %d high"):format(style.name, lines, score, overflows, #well))
end

play({ name = "balanced", lines = 76, height = -51, holes = -36, bumps = -18 })
play({ name = "tidy", lines = 0, height = -5, holes = -90, bumps = -10 })
play({ name = "careless", lines = 50, height = -20, holes = 0, bumps = 0 })
