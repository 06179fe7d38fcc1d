-- An assembler with labels and a stack-based bytecode VM that runs Collatz and gcd routines.
local seed = 6327
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end
local function mix(h, x) return (h * 31 + x) % 1000000007 end

local jumps = { jump = true, jz = true, call = true }
local function assemble(source)
  local labels, code = {}, {}
  for _, line in ipairs(source) do
    if type(line) == "table" then code[#code + 1] = line else labels[line] = #code + 1 end
  end
  for pc, line in ipairs(code) do
    if jumps[line[1]] then code[pc] = { line[1], labels[line[2]] } end
  end
  return code
end

local function calculate(op, a, b)
  if op == "add" then return a + b
  elseif op == "mul" then return a * b
  elseif op == "div" then return math.floor(a / b)
  elseif op == "rem" then return a % b
  else return a == b and 1 or 0 end
end

local executed = 0
local function fetch(code, pc)
  executed = executed + 1
  return code[pc]
end
local function run(code, ...)
  local registers, stack, returns = { [0] = 0, 0, 0, 0 }, { ... }, {}
  local pc, top = 1, #stack
  while true do
    local ins = fetch(code, pc)
    local op = ins[1]
    pc = pc + 1
    if op == "push" then top = top + 1; stack[top] = ins[2]
    elseif op == "load" then top = top + 1; stack[top] = registers[ins[2]]
    elseif op == "store" then registers[ins[2]] = stack[top]; top = top - 1
    elseif op == "jump" then pc = ins[2]
    elseif op == "jz" then
      if stack[top] == 0 then pc = ins[2] end
      top = top - 1
    elseif op == "call" then returns[#returns + 1] = pc; pc = ins[2]
    elseif op == "ret" then pc = table.remove(returns)
    elseif op == "halt" then return stack[top]
    else top = top - 1; stack[top] = calculate(op, stack[top], stack[top + 1]) end
  end
end

local program = assemble {
  {"call", "collatz"}, {"call", "gcd"}, {"load", 1}, {"push", 1000}, {"mul"}, {"add"}, {"halt"},
  "collatz", {"store", 0}, {"push", 0}, {"store", 1},
  "test", {"load", 0}, {"push", 1}, {"eq"}, {"jz", "body"}, {"load", 1}, {"ret"},
  "body", {"load", 1}, {"push", 1}, {"add"}, {"store", 1}, {"load", 0}, {"push", 2}, {"rem"}, {"jz", "even"},
  {"load", 0}, {"push", 3}, {"mul"}, {"push", 1}, {"add"}, {"store", 0}, {"jump", "test"},
  "even", {"load", 0}, {"push", 2}, {"div"}, {"store", 0}, {"jump", "test"},
  "gcd", {"store", 3}, {"store", 2},
  "euclid", {"load", 3}, {"jz", "done"}, {"load", 2}, {"load", 3}, {"rem"}, {"load", 3}, {"store", 2}, {"store", 3},
  {"jump", "euclid"},
  "done", {"load", 2}, {"ret"},
}
local sum = 0
for _ = 1, 1600 do
  local a, b = 1 + rand(10000), 1 + rand(10000)
  sum = mix(sum, run(program, b, a))
end
print(string.format("executed %d checksum %d", executed, sum))
