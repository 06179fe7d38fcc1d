-- Statistics over a stream of sensor readings: running moments, smoothing, alarms, and medians and trends of windows.

local TICKS = 10000
local SENSOR_COUNT = 24
local WINDOW_SIZE = 32

local seed = 93859

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

local function map(f, items)
  local result = {}
  for i, item in ipairs(items) do result[i] = f(item) end
  return result
end

-- A reading in standard units, or false if it is out of the instrument's range.
local function calibrate(reading)
  local quantity, x = reading.quantity, reading.value
  if quantity == "temperature" then return x >= -40 and x <= 140 and (x - 32) / 1.8 end
  if quantity == "humidity" then return x >= 0 and x <= 100 and x * (1.02 - 0.0004 * x) end
  return x >= 800 and x <= 1100 and x * 0.1
end

-- Running moments, by Welford's method.

local function new_moments() return { count = 0, mean = 0.0, squares = 0.0, low = math.huge, high = -math.huge } end

local function observe(m, x)
  local delta = x - m.mean
  m.count = m.count + 1
  m.mean = m.mean + delta / m.count
  m.squares = m.squares + delta * (x - m.mean)
  m.low, m.high = math.min(m.low, x), math.max(m.high, x)
end

local function deviation(m)
  if m.count < 2 then return 0.0 end
  return math.sqrt(m.squares / (m.count - 1))
end

-- Windows.

local function mean(samples)
  local sum = 0.0
  for _, x in ipairs(samples) do sum = sum + x end
  return sum / #samples
end

local function quantile(samples, q)
  local sorted = {}
  for i, x in ipairs(samples) do sorted[i] = x end
  table.sort(sorted)
  local place = q * (#sorted - 1)
  local below = math.floor(place)
  local a, b = sorted[below + 1], sorted[math.min(below + 2, #sorted)]
  return a + (b - a) * (place - below)
end

-- The slope of the least-squares line.
local function trend(samples)
  local middle, level = (#samples - 1) / 2, mean(samples)
  local products, squares = 0.0, 0.0
  for i, x in ipairs(samples) do
    local t = i - 1 - middle
    products, squares = products + t * (x - level), squares + t * t
  end
  return products / squares
end

local function summarize(samples)
  local median = quantile(samples, 0.5)
  local distances = map(function(x) return math.abs(x - median) end, samples)
  return { median = median, scatter = quantile(distances, 0.5), trend = trend(samples) }
end

-- What is known of each sensor.

local tracks, track_list = {}, {}
local histogram = { 0, 0, 0, 0, 0, 0, 0, 0 }
local rejected, alarms = 0, 0

local function track_for(reading, first)
  local track = tracks[reading.sensor]
  if not track then
    track = { quantity = reading.quantity, moments = new_moments(), smoothed = first, window = {}, summaries = {} }
    tracks[reading.sensor] = track
    track_list[#track_list + 1] = track
  end
  return track
end

local function note_surprise(z)
  local bin = math.min(7, math.floor(z * 2)) + 1
  histogram[bin] = histogram[bin] + 1
  if z > 3 then alarms = alarms + 1 end
end

local function update(track, x)
  local err, spread = x - track.smoothed, deviation(track.moments)
  if spread > 0 then note_surprise(math.abs(err) / spread) end
  track.smoothed = track.smoothed + 0.125 * err
  observe(track.moments, x)
  track.window[#track.window + 1] = x
  if #track.window == WINDOW_SIZE then
    table.insert(track.summaries, summarize(track.window))
    track.window = {}
  end
end

local function ingest(reading)
  local x = calibrate(reading)
  if x then update(track_for(reading, x), x) else rejected = rejected + 1 end
end

-- The stream: a daily cycle with noise, a few spikes and a few faults.

local MODELS = { { "temperature", 60.0, 12.0 }, { "humidity", 50.0, 15.0 }, { "pressure", 990.0, 8.0 } }

local function uniform() return random(1000000) / 1000000 end

local function new_sensor(i)
  local model = MODELS[i % 3 + 1]
  return { name = model[1] .. "-" .. i, quantity = model[1], base = model[2] + 10 * uniform(), swing = model[3] }
end

local function measure(sensor, tick)
  local phase = tick % 288 / 288
  local cycle = 8 * phase * (1 - phase) - 1
  local noise = uniform() - uniform()
  local roll = random(200)
  local glitch = roll == 0 and 100.0 or roll <= 2 and 3.0 or 0.0
  local value = sensor.base + sensor.swing * (cycle + 0.5 * noise + glitch)
  return { sensor = sensor.name, quantity = sensor.quantity, value = value }
end

local function report(quantity)
  local means, deviations, medians, scatters = {}, {}, {}, {}
  local low, high, trends = math.huge, -math.huge, 0
  for _, track in ipairs(track_list) do
    if track.quantity == quantity then
      table.insert(means, track.moments.mean)
      table.insert(deviations, deviation(track.moments))
      low, high = math.min(low, track.moments.low), math.max(high, track.moments.high)
      for _, summary in ipairs(track.summaries) do
        table.insert(medians, summary.median)
        table.insert(scatters, summary.scatter)
        trends = mix(trends, math.floor(summary.trend * 1000000))
      end
    end
  end
  print(string.format("%s mean %.4f deviation %.4f range %.4f p90 %.4f scatter %.4f trends %d",
    quantity, mean(means), mean(deviations), high - low, quantile(medians, 0.9), mean(scatters), trends))
end

local sensors = {}
for i = 1, SENSOR_COUNT do sensors[i] = new_sensor(i - 1) end
for tick = 0, TICKS - 1 do
  for _, sensor in ipairs(sensors) do ingest(measure(sensor, tick)) end
end
for _, model in ipairs(MODELS) do report(model[1]) end
print(string.format("rejected %d alarms %d histogram (%s)", rejected, alarms, table.concat(histogram, " ")))
