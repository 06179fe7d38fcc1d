-- Reads, analyses and interprets programs in a small Lisp.
local rounds = 70

local seed = 20011
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

local unpack = table.unpack or unpack
local empty, calls = {}, 0
local globals = {
  ["+"] = function(a, b) return a + b end,
  ["-"] = function(a, b) return a - b end,
  ["*"] = function(a, b) return a * b end,
  mod = function(a, b) return a % b end,
  ["<"] = function(a, b) return a < b end,
  ["="] = function(a, b) return a == b end,
  cons = function(a, b) return { a, b } end,
  car = function(l) return l[1] end,
  cdr = function(l) return l[2] end,
  ["null?"] = function(l) return l == empty end,
  ["nil"] = empty,
}

-- The stack holds the lists that are still open.
local function read_all(text)
  local stack = { {} }
  for token in text:gsub("[()]", " %0 "):gmatch("%S+") do
    if token == "(" then
      stack[#stack + 1] = {}
    else
      local datum = token == ")" and table.remove(stack) or tonumber(token) or token
      table.insert(stack[#stack], datum)
    end
  end
  return stack[1]
end

local function analyse(d)
  if type(d) ~= "table" then return d end
  if d[1] == "if" then return { kind = "if", test = analyse(d[2]), yes = analyse(d[3]), no = analyse(d[4]) } end
  if d[1] == "fn" then return { kind = "fn", params = d[2], body = analyse(d[3]) } end
  if d[1] == "def" then return { kind = "def", name = d[2], value = analyse(d[3]) } end
  if d[1] == "let" then
    return { kind = "call", f = { kind = "fn", params = { d[2] }, body = analyse(d[4]) }, args = { analyse(d[3]) } }
  end
  local args = {}
  for i = 2, #d do args[i - 1] = analyse(d[i]) end
  return { kind = "call", f = analyse(d[1]), args = args }
end

local invoke
local function evaluate(term, env)
  local sort = type(term)
  if sort == "number" then return term end
  if sort == "string" then
    local value = env[term]
    if value == nil then return globals[term] end
    return value
  end
  local kind = term.kind
  if kind == "call" then
    local f, args = evaluate(term.f, env), {}
    for i, arg in ipairs(term.args) do args[i] = evaluate(arg, env) end
    return invoke(f, args)
  elseif kind == "if" then
    return evaluate(evaluate(term.test, env) and term.yes or term.no, env)
  elseif kind == "fn" then
    return { params = term.params, body = term.body, env = env }
  end
  globals[term.name] = evaluate(term.value, env)
  return globals[term.name]
end

function invoke(f, args)
  calls = calls + 1
  if type(f) == "function" then return f(unpack(args)) end
  local env = {}
  for name, value in pairs(f.env) do env[name] = value end
  for i, name in ipairs(f.params) do env[name] = args[i] end
  return evaluate(f.body, env)
end

local function run(text)
  local result
  for _, datum in ipairs(read_all(text)) do result = evaluate(analyse(datum), {}) end
  return result
end

run [[
(def fib (fn (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))))
(def fold (fn (f a l) (if (null? l) a (fold f (f a (car l)) (cdr l)))))
(def noise (fn (n x) (if (= n 0) nil (cons x (noise (- n 1) (mod (* x 75) 65537))))))
(def insert (fn (l x) (if (null? l) (cons x nil)
  (if (< x (car l)) (cons x l) (cons (car l) (insert (cdr l) x))))))
(def digest (fn (l) (fold (fn (a x) (mod (+ (* a 7) x) 99991)) 0 l)))
(def church (fn (n) (if (= n 0) (fn (f) (fn (x) x))
  (let m (church (- n 1)) (fn (f) (fn (x) (f ((m f) x))))))))
(def times (fn (a b) (fn (f) (a (b f)))))]]

local fibs, sorts, numerals = 0, 0, 0
for _ = 1, rounds do
  fibs = mix(fibs, run(("(fib %d)"):format(10 + random(5))))
  sorts = mix(sorts, run(("(digest (fold insert nil (noise 50 %d)))"):format(1 + random(60000))))
  numerals = mix(numerals, run(("(((times (church %d) (church 25)) (fn (x) (+ x 3))) 0)"):format(10 + random(30))))
end
print(("fibs %d sorts %d numerals %d\ncalls %d"):format(fibs, sorts, numerals, calls))
