-- Plays games of Minesweeper by simple deduction, and guesses when it is stuck.
local seed = 115236
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local side, mine_count = 16, 36
local square_count = side * side

local neighbours, all_squares = {}, {}
for square = 1, square_count do
  local around = {}
  for dy = -1, 1 do
    for dx = -1, 1 do
      local x, y = (square - 1) % side + dx, math.floor((square - 1) / side) + dy
      if x >= 0 and x < side and y >= 0 and y < side and (dx ~= 0 or dy ~= 0) then
        around[#around + 1] = y * side + x + 1
      end
    end
  end
  neighbours[square], all_squares[square] = around, square
end

-- The first square, which is opened first, is never mined.
local function new_game()
  local mines, views, laid = {}, {}, 0
  for square = 1, square_count do mines[square], views[square] = false, "hidden" end
  while laid < mine_count do
    local square = 2 + random_below(square_count - 1)
    if not mines[square] then mines[square], laid = true, laid + 1 end
  end
  return {mines = mines, views = views, left = square_count - mine_count}
end

local function showing(game, view, squares)
  local found = {}
  for _, square in ipairs(squares) do
    if game.views[square] == view then found[#found + 1] = square end
  end
  return found
end

local function open(game, square)
  if game.views[square] ~= "hidden" then return end
  local around, clue = neighbours[square], 0
  for _, other in ipairs(around) do
    if game.mines[other] then clue = clue + 1 end
  end
  game.views[square], game.left = clue, game.left - 1
  if clue == 0 then
    for _, other in ipairs(around) do open(game, other) end
  end
end

-- Acts on the clue at one square, and tells whether that changed anything.
local function deduce(game, square)
  local clue = game.views[square]
  if type(clue) ~= "number" or clue == 0 then return false end
  local hidden = showing(game, "hidden", neighbours[square])
  local unflagged = clue - #showing(game, "flagged", neighbours[square])
  if #hidden == 0 then return false end
  if unflagged == 0 then
    for _, other in ipairs(hidden) do open(game, other) end
    return true
  elseif unflagged == #hidden then
    for _, other in ipairs(hidden) do game.views[other] = "flagged" end
    return true
  end
  return false
end

local function sweep(game)
  local changed = false
  for square = 1, square_count do changed = deduce(game, square) or changed end
  return changed
end

-- Gives the count of guesses, and that of the safe squares left unopened.
local function play(game)
  local guesses = 0
  open(game, 1)
  while game.left > 0 do
    if not sweep(game) then
      local hidden = showing(game, "hidden", all_squares)
      local square = hidden[random_below(#hidden) + 1]
      guesses = guesses + 1
      if game.mines[square] then break end
      open(game, square)
    end
  end
  return guesses, game.left
end

local games, won, guessed, hash = 300, 0, 0, 0
for _ = 1, games do
  local guesses, left = play(new_game())
  if left == 0 then won = won + 1 end
  guessed, hash = guessed + guesses, mix(hash, left)
end
print(("won %d of %d\nguesses %d\nchecksum %d"):format(won, games, guessed, hash))
