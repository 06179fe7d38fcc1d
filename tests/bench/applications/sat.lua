-- A DPLL solver with unit propagation, run on random 3-SAT, graph colouring and pigeonhole problems.

local ROUNDS = 20

local seed = 37643

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

-- As in DIMACS, variables count from 1 and a negative literal is a negated variable.

local decisions, propagations = 0, 0

local function literal_index(literal) return literal > 0 and 2 * literal - 1 or -2 * literal end

local function filled(count, value)
  local array = {}
  for i = 1, count do array[i] = value end
  return array
end

local function new_solver(problem)
  local occurrences = {}
  for i = 1, 2 * problem.variables do occurrences[i] = {} end
  for i = #problem.clauses, 1, -1 do
    local clause = problem.clauses[i]
    for _, literal in ipairs(clause) do table.insert(occurrences[literal_index(literal)], clause) end
  end
  return { problem = problem, values = filled(problem.variables, 0), occurrences = occurrences, trail = {} }
end

-- 1 is true, -1 false and 0 unassigned.
local function truth(s, literal)
  if literal > 0 then return s.values[literal] end
  return -s.values[-literal]
end

local function assign(s, literal)
  s.values[math.abs(literal)] = literal > 0 and 1 or -1
  s.trail[#s.trail + 1] = literal
end

local function backtrack(s, mark)
  while #s.trail > mark do s.values[math.abs(table.remove(s.trail))] = 0 end
end

-- The literal that a clause forces, if there is one.
local function examine(s, clause)
  local free
  for i = 1, #clause do
    local value = truth(s, clause[i])
    if value == 1 then return "nothing" end
    if value == 0 then
      if free then return "nothing" end
      free = clause[i]
    end
  end
  return free or "conflict"
end

-- Draws the consequences of the trail from `head` on, and returns false on a conflict.
local function propagate(s, head)
  while head <= #s.trail do
    for _, clause in ipairs(s.occurrences[literal_index(-s.trail[head])]) do
      local unit = examine(s, clause)
      if unit == "conflict" then return false end
      if unit ~= "nothing" then
        propagations = propagations + 1
        assign(s, unit)
      end
    end
    head = head + 1
  end
  return true
end

local function satisfied(s, clause)
  for i = 1, #clause do
    if truth(s, clause[i]) == 1 then return true end
  end
  return false
end

local function open_clauses(s, clauses)
  local open = {}
  for _, clause in ipairs(clauses) do
    if not satisfied(s, clause) then open[#open + 1] = clause end
  end
  return open
end

-- Branches on the variable that occurs most in short clauses, with both signs.
local function choose_literal(s, clauses)
  local scores = filled(2 * s.problem.variables, 0)
  for _, clause in ipairs(clauses) do
    local free = {}
    for i = 1, #clause do
      if truth(s, clause[i]) == 0 then free[#free + 1] = clause[i] end
    end
    local weight = #free == 2 and 5 or 1
    for i = 1, #free do
      local index = literal_index(free[i])
      scores[index] = scores[index] + weight
    end
  end
  local best, best_score = 1, 0
  for v = 1, s.problem.variables do
    local yes, no = scores[literal_index(v)], scores[literal_index(-v)]
    local score = yes * no + yes + no
    if score > best_score then best, best_score = yes >= no and v or -v, score end
  end
  return best
end

local function search(s, clauses)
  local open, mark = open_clauses(s, clauses), #s.trail
  if #open == 0 then return true end
  local function try(literal)
    decisions = decisions + 1
    assign(s, literal)
    if propagate(s, mark + 1) and search(s, open) then return true end
    backtrack(s, mark)
    return false
  end
  local literal = choose_literal(s, open)
  return try(literal) or try(-literal)
end

-- A model, or nil.
local function solve(problem)
  local s = new_solver(problem)
  if not search(s, problem.clauses) then return nil end
  table.sort(s.trail, function(a, b) return math.abs(a) < math.abs(b) end)
  return s.trail
end

-- Problems.

local function random_3_sat(variables)
  local clauses = {}
  for i = 1, math.floor(variables * 426 / 100) do
    local clause, used = {}, {}
    while #clause < 3 do
      local v = 1 + random(variables)
      if not used[v] then
        used[v] = true
        table.insert(clause, 1, random(2) == 0 and v or -v)
      end
    end
    clauses[i] = clause
  end
  return { variables = variables, clauses = clauses }
end

-- Every node has a colour, and no edge joins two of the same.
local function colouring(nodes, colours, edges)
  local function has(node, colour) return node * colours + colour end
  local clauses = {}
  for node = 0, nodes - 1 do
    local clause = {}
    for c = 1, colours do clause[c] = has(node, c) end
    clauses[#clauses + 1] = clause
  end
  for _, edge in ipairs(edges) do
    for c = 1, colours do clauses[#clauses + 1] = { -has(edge[1], c), -has(edge[2], c) } end
  end
  return { variables = nodes * colours, clauses = clauses }
end

local function random_colouring(nodes)
  local edges = {}
  for i = 1, math.floor(nodes * 22 / 10) do
    local a = random(nodes)
    edges[i] = { a, (a + 1 + random(nodes - 1)) % nodes }
  end
  return colouring(nodes, 3, edges)
end

local function pigeonhole(holes)
  local edges = {}
  for a = 0, holes do
    for b = 0, a - 1 do edges[#edges + 1] = { a, b } end
  end
  return colouring(holes + 1, holes, edges)
end

local function report(name, count, make_problem)
  local satisfiable, sum = 0, 0
  for i = 0, count - 1 do
    local model = solve(make_problem(i))
    if model then
      satisfiable = satisfiable + 1
      for _, literal in ipairs(model) do sum = mix(sum, literal) end
    end
  end
  print(string.format("%s %d of %d satisfiable, models %d", name, satisfiable, count, sum))
end

report("3-sat", ROUNDS, function() return random_3_sat(75) end)
report("colouring", ROUNDS, function() return random_colouring(50) end)
report("pigeonhole", 4, function(i) return pigeonhole(i + 3) end)
print(string.format("decisions %d propagations %d", decisions, propagations))
