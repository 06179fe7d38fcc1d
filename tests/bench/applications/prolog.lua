-- A small Prolog: unification with a trail, and depth-first search with success continuations.

local ROUNDS = 16

local seed = 42832

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

-- A term is a string, a number, a variable or an array of a name and arguments.
-- In a stored clause, a slot stands for a variable that is made afresh at each use.

local database, trail, inferences = {}, {}, 0

local function is_var(term) return type(term) == "table" and term.var end

-- A clause is written {head, goal, ...}, and a variable's name starts with `?`.
local function compile_clause(source)
  local slots, size = {}, 0
  local function compile(term)
    if type(term) == "table" then
      local result = { term[1] }
      for i = 2, #term do result[i] = compile(term[i]) end
      return result
    elseif type(term) == "string" and term:sub(1, 1) == "?" then
      if not slots[term] then
        size = size + 1
        slots[term] = { slot = size }
      end
      return slots[term]
    end
    return term
  end
  local head, body = compile(source[1]), {}
  for i = 2, #source do body[i - 1] = compile(source[i]) end
  return { head = head, body = body }
end

local function add_clause(source)
  local name = source[1][1]
  database[name] = database[name] or {}
  table.insert(database[name], compile_clause(source))
end

local function instantiate(template, frame)
  if type(template) ~= "table" then return template end
  local slot = template.slot
  if slot then
    if not frame[slot] then frame[slot] = { var = true, binding = false } end
    return frame[slot]
  end
  local term = { template[1] }
  for i = 2, #template do term[i] = instantiate(template[i], frame) end
  return term
end

-- Unification.

local function walk(term)
  while type(term) == "table" and term.binding do term = term.binding end
  return term
end

local function bind(var, term)
  var.binding = term
  trail[#trail + 1] = var
  return true
end

local function undo(mark)
  for i = #trail, mark + 1, -1 do
    trail[i].binding = false
    trail[i] = nil
  end
end

local function unify(a, b)
  a, b = walk(a), walk(b)
  if a == b then return true end
  if is_var(a) then return bind(a, b) end
  if is_var(b) then return bind(b, a) end
  if type(a) ~= "table" or type(b) ~= "table" or a[1] ~= b[1] or #a ~= #b then return false end
  for i = 2, #a do
    if not unify(a[i], b[i]) then return false end
  end
  return true
end

-- Search. `succeed` is called for each solution, and returns true to stop the search.

local function evaluate(term)
  term = walk(term)
  if type(term) == "number" then return term end
  if term[1] == "+" then return evaluate(term[2]) + evaluate(term[3]) end
  return evaluate(term[2]) - evaluate(term[3])
end

local prove

local function prove_all(goals, at, frame, succeed)
  if at > #goals then return succeed() end
  return prove(instantiate(goals[at], frame), function() return prove_all(goals, at + 1, frame, succeed) end)
end

function prove(goal, succeed)
  inferences = inferences + 1
  local name, mark = goal[1], #trail
  if name == "is" then
    return unify(goal[2], evaluate(goal[3])) and succeed()
  elseif name == "<" then
    return evaluate(goal[2]) < evaluate(goal[3]) and succeed()
  elseif name == "<=" then
    return evaluate(goal[2]) <= evaluate(goal[3]) and succeed()
  elseif name == "/=" then
    return evaluate(goal[2]) ~= evaluate(goal[3]) and succeed()
  elseif name == "not" then
    local proved = prove(walk(goal[2]), function() return true end)
    undo(mark)
    return not proved and succeed()
  end
  for _, clause in ipairs(database[name]) do
    local frame = {}
    if unify(instantiate(clause.head, frame), goal) and prove_all(clause.body, 1, frame, succeed) then
      return true
    end
    undo(mark)
  end
  return false
end

local function term_to_string(term)
  term = walk(term)
  if type(term) ~= "table" then return tostring(term) end
  if term.var then return "_" end
  local args = {}
  for i = 2, #term do args[i - 1] = term_to_string(term[i]) end
  return term[1] .. "(" .. table.concat(args, ",") .. ")"
end

-- The text of `?answer` in each solution of the goal.
local function solutions(goal)
  local query, frame, found = compile_clause({ "?answer", goal }), {}, {}
  local answer = instantiate(query.head, frame)
  prove_all(query.body, 1, frame, function()
    found[#found + 1] = term_to_string(answer)
    return false
  end)
  undo(0)
  return found
end

local program = {
  {{"same", "?x", "?x"}},
  {{"append", "nil", "?l", "?l"}},
  {{"append", {"cons", "?h", "?t"}, "?l", {"cons", "?h", "?r"}}, {"append", "?t", "?l", "?r"}},
  {{"reverse", "nil", "nil"}},
  {{"reverse", {"cons", "?h", "?t"}, "?r"}, {"reverse", "?t", "?s"}, {"append", "?s", {"cons", "?h", "nil"}, "?r"}},
  {{"select", "?x", {"cons", "?x", "?t"}, "?t"}},
  {{"select", "?x", {"cons", "?h", "?t"}, {"cons", "?h", "?r"}}, {"select", "?x", "?t", "?r"}},
  {{"split", "?p", "nil", "nil", "nil"}},
  {{"split", "?p", {"cons", "?h", "?t"}, {"cons", "?h", "?l"}, "?g"}, {"<=", "?h", "?p"}, {"split", "?p", "?t", "?l", "?g"}},
  {{"split", "?p", {"cons", "?h", "?t"}, "?l", {"cons", "?h", "?g"}}, {"<", "?p", "?h"}, {"split", "?p", "?t", "?l", "?g"}},
  {{"sort", "nil", "nil"}},
  {{"sort", {"cons", "?h", "?t"}, "?s"}, {"split", "?h", "?t", "?l", "?g"}, {"sort", "?l", "?a"}, {"sort", "?g", "?b"}, {"append", "?a", {"cons", "?h", "?b"}, "?s"}},
  {{"safe", "?q", "?d", "nil"}},
  {{"safe", "?q", "?d", {"cons", "?h", "?t"}}, {"/=", "?q", {"+", "?h", "?d"}}, {"/=", "?q", {"-", "?h", "?d"}}, {"is", "?e", {"+", "?d", 1}}, {"safe", "?q", "?e", "?t"}},
  {{"queens", "nil", "?qs", "?qs"}},
  {{"queens", "?free", "?placed", "?qs"}, {"select", "?q", "?free", "?rest"}, {"safe", "?q", 1, "?placed"}, {"queens", "?rest", {"cons", "?q", "?placed"}, "?qs"}},
  {{"ancestor", "?a", "?d"}, {"parent", "?a", "?d"}},
  {{"ancestor", "?a", "?d"}, {"parent", "?a", "?c"}, {"ancestor", "?c", "?d"}},
  {{"sibling", "?a", "?b"}, {"parent", "?p", "?a"}, {"parent", "?p", "?b"}, {"not", {"same", "?a", "?b"}}},
  {{"cousin", "?a", "?b"}, {"parent", "?p", "?a"}, {"sibling", "?p", "?q"}, {"parent", "?q", "?b"}},
}

local function list_term(count, make)
  local items, term = {}, "nil"
  for i = 1, count do items[i] = make(i) end
  for i = count, 1, -1 do term = { "cons", items[i], term } end
  return term
end

local function person(n) return "p" .. n end

local function random_numbers(count) return list_term(count, function() return random(1000) end) end

local function report(name, make_goal)
  local count, sum = 0, 0
  for _ = 1, ROUNDS do
    for _, answer in ipairs(solutions(make_goal())) do
      count = count + 1
      for i = 1, #answer do sum = mix(sum, answer:byte(i)) end
    end
  end
  print(string.format("%s %d %d", name, count, sum))
end

for _, source in ipairs(program) do add_clause(source) end
for child = 1, 59 do add_clause({ { "parent", person(random(child)), person(child) } }) end
report("reverse", function() return { "reverse", random_numbers(30), "?answer" } end)
report("sort", function() return { "sort", random_numbers(40), "?answer" } end)
report("queens", function()
  return { "queens", list_term(5 + random(2), function(i) return i end), "nil", "?answer" }
end)
report("ancestor", function() return { "ancestor", person(random(8)), "?answer" } end)
report("cousin", function() return { "cousin", person(random(60)), "?answer" } end)
print(string.format("inferences %d", inferences))
