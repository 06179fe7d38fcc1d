-- Tokenises, parses and runs a line-numbered BASIC program that sieves primes, follows hailstone numbers and sorts.
local LISTING = [[
10 LET N = 40000
20 DIM F(N)
30 FOR I = 2 TO N
40 IF F(I) = 1 THEN 90
50 LET C = C + 1
60 FOR J = 1 TO N / I
70 LET F(I * J) = 1
80 NEXT J
90 NEXT I
100 PRINT PRIMES C
110 FOR I = 1 TO 2200
120 LET X = I
130 GOSUB 500
140 IF S <= B THEN 170
150 LET B = S
160 LET W = I
170 NEXT I
180 PRINT HAILSTONE W * 1000 + B
190 LET M = 800
200 DIM A(M)
210 LET R = 1964
220 FOR I = 1 TO M
230 LET R = R * 48271 % 2147483647
240 LET J = I
250 IF A(J - 1) <= R % 10000 THEN 290
260 LET A(J) = A(J - 1)
270 LET J = J - 1
280 GOTO 250
290 LET A(J) = R % 10000
300 NEXT I
310 PRINT MEDIAN (A(M / 2) + A(M / 2 + 1)) / 2
320 END
500 LET S = 0
510 IF X = 1 THEN 580
520 LET S = S + 1
530 IF X % 2 = 0 THEN 560
540 LET X = 3 * X + 1
550 GOTO 510
560 LET X = X / 2
570 GOTO 510
580 RETURN
]]

local function tokenise(line)
  local tokens, at = {}, line:find("%S")
  while at do
    local text = line:match("^%d+", at) or line:match("^%u+", at) or line:match("^<=", at) or line:sub(at, at)
    tokens[#tokens + 1] = tonumber(text) or text
    at = line:find("%S", at + #text)
  end
  return tokens
end

local PRECEDENCE = { ["="] = 1, ["<"] = 1, ["<="] = 1, ["+"] = 2, ["-"] = 2, ["*"] = 3, ["/"] = 3, ["%"] = 3 }

local Parser = {}
Parser.__index = Parser

function Parser:peek() return self.tokens[self.at] end

function Parser:take()
  self.at = self.at + 1
  return self.tokens[self.at - 1]
end

function Parser:operand()
  local token = self:take()
  if token == "(" then
    local e = self:expression(1)
    self:take()
    return e
  elseif type(token) == "string" and self:peek() == "(" then
    return { op = "at", name = token, index = self:operand() }
  end
  return token
end

function Parser:expression(least)
  local left = self:operand()
  while (PRECEDENCE[self:peek()] or 0) >= least do
    local op = self:take()
    left = { op = op, left = left, right = self:expression(PRECEDENCE[op] + 1) }
  end
  return left
end

function Parser:statement()
  local word = self:take()
  if word == "LET" then
    local target = self:operand()
    self:take()
    if type(target) == "table" then
      return { kind = "STORE", name = target.name, index = target.index, value = self:expression(1) }
    end
    return { kind = word, name = target, value = self:expression(1) }
  elseif word == "DIM" or word == "PRINT" then
    return { kind = word, name = self:take(), value = self:expression(1) }
  elseif word == "FOR" then
    local name = self:take()
    self:take()
    local from = self:expression(1)
    self:take()
    return { kind = word, name = name, from = from, to = self:expression(1) }
  elseif word == "IF" then
    local test = self:expression(1)
    self:take()
    return { kind = word, test = test, line = self:take() }
  elseif word == "GOTO" or word == "GOSUB" then
    return { kind = word, line = self:take() }
  end
  return { kind = word }
end

local program, addresses, variables, arrays = {}, {}, {}, {}

local function evaluate(e)
  local kind = type(e)
  if kind == "number" then return e end
  if kind == "string" then return variables[e] or 0 end
  local op = e.op
  if op == "at" then return arrays[e.name][evaluate(e.index)] end
  local a, b = evaluate(e.left), evaluate(e.right)
  if op == "+" then return a + b
  elseif op == "-" then return a - b
  elseif op == "*" then return a * b
  elseif op == "/" then return math.floor(a / b)
  elseif op == "%" then return a % b
  elseif op == "=" then return a == b and 1 or 0
  elseif op == "<" then return a < b and 1 or 0
  else return a <= b and 1 or 0 end
end

local function run()
  local pc, loops, returns, count = 1, {}, {}, 0
  while true do
    local s = program[pc]
    local kind = s.kind
    pc = pc + 1
    if kind == "LET" then
      variables[s.name] = evaluate(s.value)
    elseif kind == "IF" then
      if evaluate(s.test) ~= 0 then pc = addresses[s.line] end
    elseif kind == "GOTO" then
      pc = addresses[s.line]
    elseif kind == "STORE" then
      arrays[s.name][evaluate(s.index)] = evaluate(s.value)
    elseif kind == "FOR" then
      variables[s.name] = evaluate(s.from)
      loops[#loops + 1] = { name = s.name, limit = evaluate(s.to), start = pc }
    elseif kind == "NEXT" then
      local loop = loops[#loops]
      local value = variables[loop.name] + 1
      variables[loop.name] = value
      if value <= loop.limit then pc = loop.start else loops[#loops] = nil end
    elseif kind == "GOSUB" then
      returns[#returns + 1] = pc
      pc = addresses[s.line]
    elseif kind == "RETURN" then
      pc = table.remove(returns)
    elseif kind == "DIM" then
      local array = {}
      for i = 0, evaluate(s.value) do array[i] = 0 end
      arrays[s.name] = array
    elseif kind == "PRINT" then
      print(("%s %d"):format(s.name, evaluate(s.value)))
    else
      return count
    end
    count = count + 1
  end
end

for line in LISTING:gmatch("[^\n]+") do
  local parser = setmetatable({ tokens = tokenise(line), at = 1 }, Parser)
  addresses[parser:take()] = #program + 1
  program[#program + 1] = parser:statement()
end
print(("%d lines, %d statements run"):format(#program, run()))
