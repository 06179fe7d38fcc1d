-- Connect Four played against itself, by alpha-beta search with a transposition table.

local GAMES = 22
local SEARCH_DEPTH = 4

local seed = 30216

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

local WIDTH, HEIGHT = 7, 6
local SQUARES = WIDTH * HEIGHT
local WIN = 100000

local function square(column, row) return (column - 1) * HEIGHT + row end

local function opponent(player) return player == "red" and "yellow" or "red" end

-- For each square, the lines of four that pass through it.
local lines_through = {}
for s = 1, SQUARES do lines_through[s] = {} end

local function add_line(column, row, across, up)
  if column + 3 * across <= WIDTH and row + 3 * up >= 1 and row + 3 * up <= HEIGHT then
    local line = {}
    for i = 0, 3 do line[i + 1] = square(column + i * across, row + i * up) end
    for _, s in ipairs(line) do table.insert(lines_through[s], 1, line) end
  end
end

for column = 1, WIDTH do
  for row = 1, HEIGHT do
    for _, step in ipairs({ { 1, 0 }, { 0, 1 }, { 1, 1 }, { 1, -1 } }) do add_line(column, row, step[1], step[2]) end
  end
end

-- A position's key is the sum of a random number for each piece.
local piece_keys = {}
for i = 1, 2 * SQUARES do piece_keys[i] = random(4000000) * 4000000 + random(4000000) end

local function piece_key(s, player) return piece_keys[player == "red" and s or s + SQUARES] end

local function new_board()
  local board = { pieces = {}, heights = {}, moves = {}, key = 0 }
  for s = 1, SQUARES do board.pieces[s] = "empty" end
  for column = 1, WIDTH do board.heights[column] = 0 end
  return board
end

local function landing(board, column) return square(column, board.heights[column] + 1) end

local function play(board, column, player)
  local s = landing(board, column)
  board.pieces[s] = player
  board.key = board.key + piece_key(s, player)
  board.heights[column] = board.heights[column] + 1
  board.moves[#board.moves + 1] = column
end

local function take_back(board)
  local column = table.remove(board.moves)
  board.heights[column] = board.heights[column] - 1
  local s = landing(board, column)
  board.key = board.key - piece_key(s, board.pieces[s])
  board.pieces[s] = "empty"
end

local CENTRE_FIRST = { 4, 3, 5, 2, 6, 1, 7 }

local function legal_moves(board, first)
  local moves = { first }
  for _, column in ipairs(CENTRE_FIRST) do
    if column ~= first and board.heights[column] < HEIGHT then moves[#moves + 1] = column end
  end
  return moves
end

local function count_pieces(board, line, player)
  local count = 0
  for i = 1, 4 do
    if board.pieces[line[i]] == player then count = count + 1 end
  end
  return count
end

local WORTH = { [0] = 0, 1, 8, 40 }

-- What a move gains for its player, by the lines that it extends or blocks.
local function appraise(board, column, player)
  local gain = 0
  for _, line in ipairs(lines_through[landing(board, column)]) do
    local mine, theirs = count_pieces(board, line, player), count_pieces(board, line, opponent(player))
    if mine == 3 then
      return "wins"
    elseif theirs == 0 then
      gain = gain + WORTH[mine + 1] - WORTH[mine]
    elseif mine == 0 then
      gain = gain + WORTH[theirs]
    end
  end
  return gain
end

-- Search. `standing` is the value of the position to the player whose turn it is.

local nodes = 0
local search

local function settles(known, depth, alpha, beta)
  if known.depth < depth then return false end
  if known.bound == "lower" then return known.score >= beta end
  if known.bound == "upper" then return known.score <= alpha end
  return true
end

local function move_score(board, seen, column, player, standing, depth, alpha, beta)
  nodes = nodes + 1
  local gain = appraise(board, column, player)
  if gain == "wins" then return WIN - #board.moves end
  if #board.moves == SQUARES - 1 then return 0 end
  if depth == 1 then return standing + gain end
  play(board, column, player)
  local reply = search(board, seen, opponent(player), -(standing + gain), depth - 1, -beta, -alpha)
  take_back(board)
  return -reply.score
end

function search(board, seen, player, standing, depth, alpha, beta)
  local known = seen[board.key]
  if known and settles(known, depth, alpha, beta) then return known end
  local best, best_move = -2 * WIN, 1
  for _, column in ipairs(legal_moves(board, known and known.move)) do
    local score = move_score(board, seen, column, player, standing, depth, math.max(alpha, best), beta)
    if score > best then best, best_move = score, column end
    if best >= beta then break end
  end
  local bound = best >= beta and "lower" or best <= alpha and "upper" or "exact"
  local entry = { depth = depth, bound = bound, score = best, move = best_move }
  seen[board.key] = entry
  return entry
end

-- The first four moves of a game are random. Returns the result and the moves.
local function play_game()
  local board, seen, player, standing = new_board(), {}, "red", 0
  while #board.moves < SQUARES do
    local column = #board.moves < 4 and random(WIDTH) + 1
      or search(board, seen, player, standing, SEARCH_DEPTH, -2 * WIN, 2 * WIN).move
    local gain = appraise(board, column, player)
    play(board, column, player)
    if gain == "wins" then return player, board.moves end
    player, standing = opponent(player), -(standing + gain)
  end
  return "draw", board.moves
end

local outcomes, count, sum = { red = 0, yellow = 0, draw = 0 }, 0, 0
for _ = 1, GAMES do
  local outcome, moves = play_game()
  outcomes[outcome] = outcomes[outcome] + 1
  count = count + #moves
  for _, column in ipairs(moves) do sum = mix(sum, column - 1) end
end
for _, outcome in ipairs({ "red", "yellow", "draw" }) do print(string.format("%s %d", outcome, outcomes[outcome])) end
print(string.format("moves %d checksum %d nodes %d", count, sum, nodes))
