-- Breaks paragraphs into lines, greedily and optimally, justifies them, and compares the results.
local seed = 75854
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local syllables = {"a", "in", "the", "con", "ver", "tion", "ly", "re", "ment", "o", "pro", "stra"}

local function random_word()
  local parts = {}
  for i = 1, 1 + random_below(3) do parts[i] = syllables[random_below(12) + 1] end
  return table.concat(parts)
end

local function random_paragraph()
  local words = {}
  for i = 1, 40 + random_below(80) do words[i] = random_word() end
  return table.concat(words, " ")
end

local function split(text)
  local words = {}
  for word in text:gmatch("[^ ]+") do words[#words + 1] = word end
  return words
end

local function natural_width(words)
  local sum = -1
  for _, word in ipairs(words) do sum = sum + 1 + #word end
  return sum
end

local function break_greedily(words, width)
  local line, used = {words[1]}, #words[1]
  local lines = {line}
  for i = 2, #words do
    local word = words[i]
    if used + 1 + #word <= width then
      line[#line + 1], used = word, used + 1 + #word
    else
      line, used = {word}, #word
      lines[#lines + 1] = line
    end
  end
  return lines
end

-- Minimises the sum of the squares of the slack. The last line is free.
local function break_optimally(words, width)
  local n, costs, ends = #words, {}, {}
  for i = 1, n do costs[i], ends[i] = 0, 0 end
  for i = n, 1, -1 do
    local used = -1
    for j = i, n do
      used = used + 1 + #words[j]
      if used > width then break end
      local cost = j == n and 0 or (width - used) * (width - used) + costs[j + 1]
      if j == i or cost < costs[i] then costs[i], ends[i] = cost, j end
    end
  end
  local lines, i = {}, 1
  while i <= n do
    local line = {}
    for j = i, ends[i] do line[#line + 1] = words[j] end
    lines[#lines + 1], i = line, ends[i] + 1
  end
  return lines
end

local function justify(words, width)
  local gaps, slack, text = #words - 1, width - natural_width(words), ""
  for i = 1, gaps do
    text = text .. words[i] .. (" "):rep(1 + math.floor(slack / gaps) + (i <= slack % gaps and 1 or 0))
  end
  return text .. words[#words]
end

local function hash_text(hash, text)
  for i = 1, #text do hash = mix(hash, text:byte(i)) end
  return hash
end

local function report(name, breaker, paragraphs, width)
  local count, badness, hash = 0, 0, 0
  for _, text in ipairs(paragraphs) do
    local lines = breaker(split(text), width)
    for i = 1, #lines - 1 do
      local slack = width - natural_width(lines[i])
      badness, hash = badness + slack * slack, hash_text(hash, justify(lines[i], width))
    end
    count, hash = count + #lines, hash_text(hash, table.concat(lines[#lines], " "))
  end
  print(("%s at %d: %d lines, badness %d, checksum %d"):format(name, width, count, badness, hash))
end

local book = {}
for i = 1, 500 do book[i] = random_paragraph() end
for _, width in ipairs({32, 60, 78}) do
  report("greedy", break_greedily, book, width)
  report("optimal", break_optimally, book, width)
end
