-- Parses generated English sentences with Earley's algorithm, and counts the readings of each ambiguous one.
local SENTENCE_COUNT = 800
local GRAMMAR_TEXT = [[
S = NP VP | S conj S
NP = det N | name | NP PP | NP conj NP | NP rel VP
N = noun | adj N | noun N
VP = verb | verb NP | VP PP | adv VP
PP = prep NP
det = the | a | every
noun = dog | park | telescope | duck | watch | saw | fish
verb = saw | duck | watch | likes | fish | follows
adj = old | small | green
name = ada | bob | cyd
prep = in | with | near
conj = and | or
rel = that
adv = often | never
]]

local seed = 1968
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function read_grammar(text)
  local grammar, count = {}, 0
  for head, bodies in text:gmatch("(%w+) = ([^\n]+)") do
    grammar[head] = {}
    for alternative in bodies:gmatch("[^|]+") do
      local body = {}
      for symbol in alternative:gmatch("%w+") do body[#body + 1] = symbol end
      count = count + 1
      table.insert(grammar[head], { id = count, head = head, body = body })
    end
  end
  return grammar
end

local grammar = read_grammar(GRAMMAR_TEXT)
local NONE = {}

local function generate(symbol, depth, words)
  local rules = grammar[symbol]
  if not rules then
    words[#words + 1] = symbol
  else
    for _, part in ipairs(rules[depth > 5 and 1 or random(#rules) + 1].body) do generate(part, depth + 1, words) end
  end
  return words
end

local function random_sentence()
  local words
  repeat words = generate("S", 0, {}) until #words >= 4 and #words <= 24
  if random(4) == 0 then
    local moved = table.remove(words, random(#words) + 1)
    words[#words + 1] = moved
  end
  return words
end

local function new_column() return { items = {}, seen = {}, waiting = {}, spans = {} } end

local function add(column, rule, dot, origin)
  local key = (rule.id * 5 + dot) * 25 + origin
  if not column.seen[key] then
    column.seen[key] = true
    column.items[#column.items + 1] = { rule = rule, dot = dot, origin = origin }
  end
end

local function set_span(column, symbol, origin, value)
  local origins = column.spans[symbol] or {}
  column.spans[symbol], origins[origin] = origins, value
end

local function advance(from, symbol, to)
  for _, item in ipairs(from.waiting[symbol] or NONE) do add(to, item.rule, item.dot + 1, item.origin) end
end

local function predict(column, symbol, at)
  for _, rule in ipairs(grammar[symbol] or NONE) do add(column, rule, 1, at) end
end

local function close(chart, at)
  local column = chart[at]
  for _, item in ipairs(column.items) do
    local wanted = item.rule.body[item.dot]
    if not wanted then
      set_span(column, item.rule.head, item.origin, "uncounted")
      advance(chart[item.origin], item.rule.head, column)
    elseif column.waiting[wanted] then
      table.insert(column.waiting[wanted], item)
    else
      column.waiting[wanted] = { item }
      predict(column, wanted, at)
    end
  end
end

local function build_chart(words)
  local chart = { [0] = new_column() }
  predict(chart[0], "S", 0)
  close(chart, 0)
  for at, word in ipairs(words) do
    chart[at] = new_column()
    set_span(chart[at], word, at - 1, 1)
    advance(chart[at - 1], word, chart[at])
    close(chart, at)
  end
  return chart
end

local readings

local function ways(chart, body, part, from, to)
  if part == #body then return readings(chart, body[part], from, to) end
  local sum = 0
  for split = from + 1, to - 1 do
    local first = readings(chart, body[part], from, split)
    if first > 0 then sum = sum + first * ways(chart, body, part + 1, split, to) end
  end
  return sum
end

function readings(chart, symbol, from, to)
  local origins = chart[to].spans[symbol] or NONE
  local count = origins[from] or 0
  if count == "uncounted" then
    count = 0
    for _, rule in ipairs(grammar[symbol]) do count = count + ways(chart, rule.body, 1, from, to) end
    origins[from] = count
  end
  return count
end

local accepted, ambiguous, items, most, worst = 0, 0, 0, 0, {}
for _ = 1, SENTENCE_COUNT do
  local words = random_sentence()
  local chart = build_chart(words)
  local count = readings(chart, "S", 0, #words)
  for at = 0, #words do items = items + #chart[at].items end
  if count > 0 then accepted = accepted + 1 end
  if count > 1 then ambiguous = ambiguous + 1 end
  if count > most then most, worst = count, words end
end
print(("%d of %d sentences parse, and %d are ambiguous"):format(accepted, SENTENCE_COUNT, ambiguous))
print(items .. " chart items")
print(("%d readings: %s"):format(most, table.concat(worst, " ")))
