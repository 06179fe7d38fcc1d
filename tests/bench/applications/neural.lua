-- Trains a small neural network by back-propagation to tell which ring of a target a point lies in.
local seed = 62759
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local rate, abs = 0.03, math.abs

local function random_floats(count)
  local floats = {}
  for i = 1, count do floats[i] = (random_below(2001) - 1000) / 1000 end
  return floats
end

-- The last of a neuron's weights is its bias.
local function new_layer(inputs, outputs)
  local layer = {neurons = {}, outputs = {}, errors = {}}
  for j = 1, outputs do
    layer.neurons[j], layer.outputs[j], layer.errors[j] = random_floats(inputs + 1), 0.0, 0.0
  end
  return layer
end

local function squash(x) return x / (1.0 + abs(x)) end

local function slope(y)
  local room = 1.0 - abs(y)
  return room * room
end

local function weighted_sum(weights, inputs)
  local sum = weights[#inputs + 1]
  for i = 1, #inputs do sum = sum + weights[i] * inputs[i] end
  return sum
end

local function feed(network, inputs)
  for _, layer in ipairs(network) do
    for j, weights in ipairs(layer.neurons) do layer.outputs[j] = squash(weighted_sum(weights, inputs)) end
    inputs = layer.outputs
  end
  return inputs
end

-- Adjusts one layer, and adds each input's share of the error to blame, if that is wanted.
local function adjust(layer, inputs, blame)
  local n = #inputs
  for j, weights in ipairs(layer.neurons) do
    local delta = layer.errors[j] * slope(layer.outputs[j])
    for i = 1, n do
      if blame then blame[i] = blame[i] + delta * weights[i] end
      weights[i] = weights[i] + rate * delta * inputs[i]
    end
    weights[n + 1] = weights[n + 1] + rate * delta
    layer.errors[j] = 0.0
  end
end

local function train(network, sample)
  local outputs = feed(network, sample.point)
  for j = 1, 3 do network[#network].errors[j] = (j == sample.ring and 0.8 or -0.8) - outputs[j] end
  for i = #network, 2, -1 do adjust(network[i], network[i - 1].outputs, network[i - 1].errors) end
  adjust(network[1], sample.point)
end

local function classify(network, point)
  local outputs, best = feed(network, point), 1
  for j = 2, 3 do
    if outputs[j] > outputs[best] then best = j end
  end
  return best
end

local function random_example()
  local point = random_floats(2)
  local radius = math.sqrt(point[1] * point[1] + point[2] * point[2])
  return {point = point, ring = radius < 0.55 and 1 or radius < 0.9 and 2 or 3}
end

local network, tests = {new_layer(2, 12), new_layer(12, 10), new_layer(10, 3)}, {}
for i = 1, 400 do tests[i] = random_example() end

for round = 1, 4 do
  for _ = 1, 4000 do train(network, random_example()) end
  local right = 0
  for _, test in ipairs(tests) do
    if classify(network, test.point) == test.ring then right = right + 1 end
  end
  print(("round %d: %d of 400 right"):format(round, right))
end

local hash = 0
for _, layer in ipairs(network) do
  for _, weights in ipairs(layer.neurons) do
    for _, weight in ipairs(weights) do hash = mix(hash, math.floor(weight * 1000)) end
  end
end
print(("weights %d"):format(hash))
