-- Wires a binary multiplier from logic gates, checks its products, and finds test vectors that expose stuck wires.
local BITS = 10
local SAMPLE_COUNT = 2000
local VECTOR_BUDGET = 60
local GROUND = 1

local seed = 1937
local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function and_logic(a, b) return a * b end
local function or_logic(a, b) return math.max(a, b) end
local function xor_logic(a, b) return a == b and 0 or 1 end

local function build_multiplier()
  local c = { wires = GROUND + 2 * BITS, gates = {}, a = {}, b = {}, result = {} }
  for i = 1, BITS do c.a[i], c.b[i] = GROUND + i, GROUND + BITS + i end
  local function solder(logic, left, right)
    c.wires = c.wires + 1
    table.insert(c.gates, { logic = logic, left = left, right = right, output = c.wires })
    return c.wires
  end
  local function ripple_adder(xs, ys, carry)
    local sums = {}
    for i, x in ipairs(xs) do
      local half = solder(xor_logic, x, ys[i])
      sums[i] = solder(xor_logic, half, carry)
      local both = solder(and_logic, x, ys[i])
      local passed = solder(and_logic, half, carry)
      carry = solder(or_logic, both, passed)
    end
    sums[#sums + 1] = carry
    return sums
  end
  local function partial_product(wire)
    local bus = {}
    for i, other in ipairs(c.a) do bus[i] = solder(and_logic, wire, other) end
    return bus
  end
  local running = partial_product(c.b[1])
  running[#running + 1] = GROUND
  for i = 2, BITS do
    table.insert(c.result, table.remove(running, 1))
    running = ripple_adder(running, partial_product(c.b[i]), GROUND)
  end
  for _, wire in ipairs(running) do table.insert(c.result, wire) end
  return c
end

local function zeros(count)
  local t = {}
  for i = 1, count do t[i] = 0 end
  return t
end

local function drive(signals, bus, value)
  for _, wire in ipairs(bus) do
    signals[wire] = value % 2
    value = math.floor(value / 2)
  end
end

local function probe(signals, bus)
  local value = 0
  for i = #bus, 1, -1 do value = signals[bus[i]] + 2 * value end
  return value
end

local function simulate(c, x, y, defect)
  local signals = zeros(c.wires)
  drive(signals, c.a, x)
  drive(signals, c.b, y)
  for _, gate in ipairs(c.gates) do
    if defect and gate.output == defect.wire then
      signals[gate.output] = defect.stuck_at
    else
      signals[gate.output] = gate.logic(signals[gate.left], signals[gate.right])
    end
  end
  return probe(signals, c.result)
end

local function critical_path(c)
  local delays, longest = zeros(c.wires), 0
  for _, gate in ipairs(c.gates) do delays[gate.output] = 1 + math.max(delays[gate.left], delays[gate.right]) end
  for _, wire in ipairs(c.result) do longest = math.max(longest, delays[wire]) end
  return longest
end

local function all_faults(c)
  local faults = {}
  for _, gate in ipairs(c.gates) do
    for level = 0, 1 do faults[#faults + 1] = { wire = gate.output, stuck_at = level } end
  end
  return faults
end

local function random_operand() return random(math.floor(2 ^ BITS)) end

local function find_tests(c, hidden)
  local kept = 0
  for _ = 1, VECTOR_BUDGET do
    local x, y, left = random_operand(), random_operand(), {}
    for _, fault in ipairs(hidden) do
      if simulate(c, x, y, fault) == x * y then left[#left + 1] = fault end
    end
    if #left < #hidden then kept = kept + 1 end
    hidden = left
  end
  return kept, hidden
end

local multiplier = build_multiplier()
print(("%d-bit multiplier: %d gates, %d deep"):format(BITS, #multiplier.gates, critical_path(multiplier)))

local right = 0
for _ = 1, SAMPLE_COUNT do
  local x, y = random_operand(), random_operand()
  if simulate(multiplier, x, y) == x * y then right = right + 1 end
end
print(("%d of %d products are right"):format(right, SAMPLE_COUNT))

local faults = all_faults(multiplier)
local kept, hidden = find_tests(multiplier, faults)
print(("%d vectors expose %d of %d faults"):format(kept, #faults - #hidden, #faults))
