-- Synthesises noisy telephone key tones, and decodes them again with a Fourier transform.
local seed = 95545
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local size, rate, tau = 256, 8000.0, 6.283185307179586
local keys = "123A456B789C*0#D"
local row_tones, column_tones = {697.0, 770.0, 852.0, 941.0}, {1209.0, 1336.0, 1477.0, 1633.0}
local floor, sin = math.floor, math.sin

local function build_signal(sample)
  local signal = {}
  for i = 1, size do signal[i] = sample(i - 1) end
  return signal
end

local cosines = build_signal(function(i) return math.cos(tau * i / size) end)
local sines = build_signal(function(i) return -sin(tau * i / size) end)
local window = build_signal(function(i) return 0.5 - 0.5 * cosines[i + 1] end)

local function oscillator(hertz)
  local step = tau * hertz / rate
  return function(i) return sin(step * i) end
end

local function synthesise(key, noise)
  local low, high = oscillator(row_tones[floor(key / 4) + 1]), oscillator(column_tones[key % 4 + 1])
  return build_signal(function(i) return low(i) + high(i) + noise * ((random_below(2001) - 1000) / 1000) end)
end

local function reverse_bits(i)
  local out = 0
  for _ = 1, 8 do out, i = out * 2 + i % 2, floor(i / 2) end
  return out
end

local function butterfly(re, im, a, b, twiddle)
  local c, s = cosines[twiddle], sines[twiddle]
  local x, y = c * re[b] - s * im[b], c * im[b] + s * re[b]
  re[b], im[b] = re[a] - x, im[a] - y
  re[a], im[a] = re[a] + x, im[a] + y
end

local function power_spectrum(signal)
  local re = build_signal(function(i)
    local j = reverse_bits(i) + 1
    return signal[j] * window[j]
  end)
  local im, half = {}, 1
  for i = 1, size do im[i] = 0.0 end
  while half < size do
    local stride = floor(size / (half * 2))
    for start = 1, size, half * 2 do
      for k = 0, half - 1 do butterfly(re, im, start + k, start + k + half, k * stride + 1) end
    end
    half = half * 2
  end
  return build_signal(function(i)
    local x, y = re[i + 1], im[i + 1]
    return x * x + y * y
  end)
end

local function power_near(spectrum, hertz)
  local bin = floor(hertz * size / rate) + 1
  return spectrum[bin] + spectrum[bin + 1]
end

local function loudest(spectrum, tones)
  local best, most = 0, 0.0
  for i, hertz in ipairs(tones) do
    local power = power_near(spectrum, hertz)
    if power > most then best, most = i - 1, power end
  end
  return best
end

local function trial(noise, count)
  local right, hash, heard = 0, 0, ""
  for i = 1, count do
    local key = random_below(16)
    local spectrum = power_spectrum(synthesise(key, noise))
    local guess = 4 * loudest(spectrum, row_tones) + loudest(spectrum, column_tones)
    if guess == key then right = right + 1 end
    hash = mix(hash, guess)
    if i <= 12 then heard = heard .. keys:sub(guess + 1, guess + 1) end
  end
  print(("noise %d: %d of %d right, starting %s, checksum %d"):format(noise, right, count, heard, hash))
end

for _, noise in ipairs({1, 4, 6, 9}) do trial(noise, 300) end
