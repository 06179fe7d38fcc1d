-- Generates checkers moves, with forced and multiple jumps, and plays games by alpha-beta search.
local rounds = 7

local seed = 20011
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function pick(items) return items[random(#items) + 1] end
local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

local floor, nodes = math.floor, 0
local opponent = { red = "white", white = "red" }
local forward = { red = { { 1, -1 }, { 1, 1 } }, white = { { -1, -1 }, { -1, 1 } } }
local all_ways = { { 1, -1 }, { 1, 1 }, { -1, -1 }, { -1, 1 } }

local function new_board()
  local board = {}
  for square = 0, 63 do
    local row = floor(square / 8)
    board[square] = (row + square) % 2 == 1 and (row < 3 or row > 4)
      and { side = row < 3 and "red" or "white", king = false }
  end
  return board
end

local function directions(man) return man.king and all_ways or forward[man.side] end

local function neighbour(square, direction)
  local row, column = floor(square / 8) + direction[1], square % 8 + direction[2]
  return row >= 0 and row <= 7 and column >= 0 and column <= 7 and row * 8 + column
end

local function contains(items, x)
  for _, item in ipairs(items) do if item == x then return true end end
  return false
end

local function steps(board, from, moves)
  for _, direction in ipairs(directions(board[from])) do
    local to = neighbour(from, direction)
    if to and not board[to] then moves[#moves + 1] = { from = from, to = to, taken = {} } end
  end
end

-- Adds every way to finish a run of jumps that has come as far as `at`.
local function jumps(board, from, at, taken, moves)
  local man, before = board[from], #moves
  for _, direction in ipairs(directions(man)) do
    local over = neighbour(at, direction)
    local victim = over and board[over]
    local to = victim and victim.side ~= man.side and not contains(taken, over) and neighbour(over, direction)
    if to and (to == from or not board[to]) then
      local more = { over }
      for i, square in ipairs(taken) do more[i + 1] = square end
      jumps(board, from, to, more, moves)
    end
  end
  if #moves == before and #taken > 0 then moves[#moves + 1] = { from = from, to = at, taken = taken } end
end

local function legal_moves(board, side)
  local own, moves = {}, {}
  for square = 0, 63 do
    local man = board[square]
    if man and man.side == side then own[#own + 1] = square end
  end
  for _, from in ipairs(own) do jumps(board, from, from, {}, moves) end
  if #moves == 0 then
    for _, from in ipairs(own) do steps(board, from, moves) end
  end
  return moves
end

-- Makes the move, and gives a function that takes it back.
local function play(board, m)
  local man, victims = board[m.from], {}
  board[m.from] = false
  for i, square in ipairs(m.taken) do victims[i], board[square] = board[square], false end
  board[m.to] = m.to >= 8 and m.to <= 55 and man or { side = man.side, king = true }
  return function()
    board[m.to] = false
    for i, square in ipairs(m.taken) do board[square] = victims[i] end
    board[m.from] = man
  end
end

local function material(board, side)
  local score = 0
  for square = 0, 63 do
    local man = board[square]
    if man then
      local row = floor(square / 8)
      local worth = man.king and 160 or 100 + (man.side == "red" and row or 7 - row)
      score = man.side == side and score + worth or score - worth
    end
  end
  return score
end

local function search(board, side, depth, alpha, beta)
  nodes = nodes + 1
  if depth == 0 then return material(board, side), nil end
  local best
  for _, m in ipairs(legal_moves(board, side)) do
    local undo = play(board, m)
    local score = -search(board, opponent[side], depth - 1, -beta, -alpha)
    undo()
    if score >= beta then return beta, m end
    if score > alpha then alpha, best = score, m end
  end
  return alpha, best
end

-- The first six moves of a game are random.
local function play_game(sum)
  local board, side = new_board(), "red"
  for ply = 0, 69 do
    local moves = legal_moves(board, side)
    if #moves == 0 then break end
    local m = ply < 6 and pick(moves) or select(2, search(board, side, 4, -10000, 10000)) or moves[1]
    play(board, m)
    side, sum = opponent[side], mix(sum, 64 * m.from + m.to)
  end
  return mix(sum, material(board, "red"))
end

local sum = 0
for _ = 1, rounds do sum = play_game(sum) end
print(("games %d nodes %d\nmoves %d"):format(rounds, nodes, sum))
