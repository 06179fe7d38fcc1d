-- Stresses tests of types and tags, with an evaluator over nested tables.
local size = 500000

local type = type

local function evaluate(term, x)
  if type(term) == "number" then return term end
  if term == "x" then return x end
  local head = term[1]
  if head == "add" then return evaluate(term[2], x) + evaluate(term[3], x) end
  if head == "times" then return evaluate(term[2], x) * evaluate(term[3], x) % 10007 end
  return evaluate(term[3], evaluate(term[2], x))
end

local program = {"with", {"add", "x", 7},
  {"add", {"times", "x", {"add", "x", 3}},
          {"with", {"times", "x", "x"}, {"times", {"add", "x", 1}, {"add", 2, "x"}}}}}

local sum = 0
for i = 0, size - 1 do sum = (sum + evaluate(program, i)) % 1000003 end
print(sum)
