-- Grows plants and curves from L-systems with a generator, and draws them with a turtle on a grid.
local seed = 65184
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local side = 128

local function word(text)
  local letters = {}
  for letter in text:gmatch("%S+") do letters[#letters + 1] = letter end
  return letters
end

-- A letter is rewritten as one of its alternatives, drawn at random.
local systems = {
  {name = "dragon", axiom = word "F X", turn = 2, depth = 10,
   rules = {X = {word "X right Y F right"}, Y = {word "left F X left Y"}}},
  {name = "island", axiom = word "F left F left F left F", turn = 2, depth = 3,
   rules = {F = {word "F left F right F right F F left F left F right F", word "F right F left F left F right F"}}},
  {name = "weed", axiom = word "X", turn = 1, depth = 6,
   rules = {F = {word "F F", word "F"},
            X = {word "F push left X pop push right X pop F X",
                 word "F left push X pop right F push right F X pop left X"}}},
}

local function expand(letters, rules, depth, emit)
  for _, letter in ipairs(letters) do
    local choices = depth > 0 and rules[letter]
    if choices then expand(choices[random_below(#choices) + 1], rules, depth - 1, emit) else emit(letter) end
  end
end

-- Gives the letters of the grown word one at a time, and then nil.
local function grow(system)
  return coroutine.wrap(function() expand(system.axiom, system.rules, system.depth, coroutine.yield) end)
end

local x_steps, y_steps = {1, 1, 0, -1, -1, -1, 0, 1}, {0, 1, 1, 1, 0, -1, -1, -1}

local function forward(t)
  return {x = t.x + x_steps[t.heading + 1], y = t.y + y_steps[t.heading + 1], heading = t.heading}
end

local function turn(t, eighths) return {x = t.x, y = t.y, heading = (t.heading + eighths) % 8} end

local function plot(canvas, t)
  local pixel = side * (t.y % side) + t.x % side + 1
  canvas[pixel] = canvas[pixel] + 1
end

-- Gives the turtle's greatest distance from where it started, along either axis.
local function draw(canvas, letters, angle, start)
  local t, saved, reach = start, {}, 0
  for letter in letters do
    if letter == "F" then
      t = forward(t)
      plot(canvas, t)
      reach = math.max(reach, math.abs(t.x - start.x), math.abs(t.y - start.y))
    elseif letter == "left" then t = turn(t, angle)
    elseif letter == "right" then t = turn(t, -angle)
    elseif letter == "push" then saved[#saved + 1] = t
    elseif letter == "pop" then t = table.remove(saved)
    end
  end
  return reach
end

local function exhibit(system, copies)
  local canvas, reach = {}, 0
  for pixel = 1, side * side do canvas[pixel] = 0 end
  for _ = 1, copies do
    local start = {x = random_below(side), y = random_below(side), heading = random_below(8)}
    reach = reach + draw(canvas, grow(system), system.turn, start)
  end
  local strokes, inked, hash = 0, 0, 0
  for _, count in ipairs(canvas) do
    strokes, hash = strokes + count, mix(hash, count)
    if count > 0 then inked = inked + 1 end
  end
  print(("%s: %d strokes, %d pixels, reach %d, checksum %d"):format(system.name, strokes, inked, reach, hash))
end

for _, system in ipairs(systems) do exhibit(system, 80) end
