-- Converts generated Markdown documents to HTML, by way of a syntax tree.

local DOCUMENT_COUNT = 250

local seed = 80677

local function random(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(sum, n) return (sum * 31 + n) % 1000000007 end

-- Parsing.

local STAR, UNDERSCORE, BACKTICK, BRACKET = ("*_`["):byte(1, 4)
local parse_inlines, parse_blocks

-- The span that opens at `at` and the index after it, or nothing if none does.
local function parse_span(text, at)
  local c = text:byte(at)
  if c == BACKTICK then
    local stop = text:find("`", at + 1, true)
    if stop then return { tag = "code", text = text:sub(at + 1, stop - 1) }, stop + 1 end
  elseif c == UNDERSCORE then
    local stop = text:find("_", at + 1, true)
    if stop then return { tag = "em", body = parse_inlines(text:sub(at + 1, stop - 1)) }, stop + 1 end
  elseif c == STAR and text:byte(at + 1) == STAR then
    local stop = text:find("**", at + 2, true)
    if stop then return { tag = "strong", body = parse_inlines(text:sub(at + 2, stop - 1)) }, stop + 2 end
  elseif c == BRACKET then
    local middle = text:find("](", at, true)
    local stop = middle and text:find(")", middle, true)
    if stop then
      local label = parse_inlines(text:sub(at + 1, middle - 1))
      return { tag = "link", url = text:sub(middle + 2, stop - 1), body = label }, stop + 1
    end
  end
end

function parse_inlines(text)
  local nodes, from, at = {}, 1, 1
  while at <= #text do
    local node, after = parse_span(text, at)
    if node then
      if from < at then nodes[#nodes + 1] = text:sub(from, at - 1) end
      nodes[#nodes + 1] = node
      from, at = after, after
    else
      at = at + 1
    end
  end
  if from < at then nodes[#nodes + 1] = text:sub(from) end
  return nodes
end

local function line_kind(line)
  if line == "" then return "blank"
  elseif line == "---" then return "rule"
  elseif line:sub(1, 1) == "#" then return "heading"
  elseif line:sub(1, 3) == "```" then return "fence"
  end
  local start = line:sub(1, 2)
  if start == "> " then return "quote"
  elseif start == "- " then return "item"
  elseif start == "  " then return "indented"
  end
  return "text"
end

-- Adds the lines of one kind from `at` to `run`, less their first `margin` characters.
local function take_run(kind, margin, lines, at, run)
  while lines[at] and line_kind(lines[at]) == kind do
    run[#run + 1] = lines[at]:sub(margin + 1)
    at = at + 1
  end
  return run, at
end

local function parse_block(lines, at)
  local line = lines[at]
  local kind = line_kind(line)
  if kind == "rule" then
    return { tag = "rule" }, at + 1
  elseif kind == "heading" then
    local space = line:find(" ", 1, true)
    return { tag = "heading", level = space - 1, title = parse_inlines(line:sub(space + 1)) }, at + 1
  elseif kind == "fence" then
    local code = {}
    at = at + 1
    while lines[at] ~= "```" do
      code[#code + 1] = lines[at]
      at = at + 1
    end
    return { tag = "fence", code = code }, at + 1
  elseif kind == "quote" then
    local run, after = take_run("quote", 2, lines, at, {})
    return { tag = "quote", body = parse_blocks(run) }, after
  elseif kind == "item" then
    local items = {}
    while lines[at] and line_kind(lines[at]) == "item" do
      local run, after = take_run("indented", 2, lines, at + 1, { lines[at]:sub(3) })
      items[#items + 1] = parse_blocks(run)
      at = after
    end
    return { tag = "items", items = items }, at
  end
  local run, after = take_run(kind, 0, lines, at, {})
  return { tag = "paragraph", body = parse_inlines(table.concat(run, " ")) }, after
end

function parse_blocks(lines)
  local blocks, at = {}, 1
  while lines[at] do
    if lines[at] == "" then
      at = at + 1
    else
      blocks[#blocks + 1], at = parse_block(lines, at)
    end
  end
  return blocks
end

-- Rendering. `anchors` counts the uses of each heading's id, to keep them distinct.

local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;" }

local function escape(text) return (text:gsub("[&<>]", ENTITIES)) end

local function element(tag, body) return "<" .. tag .. ">" .. body .. "</" .. tag .. ">" end

local function render_inlines(nodes)
  local parts = {}
  for i, node in ipairs(nodes) do
    if type(node) == "string" then
      parts[i] = escape(node)
    elseif node.tag == "code" then
      parts[i] = element("code", escape(node.text))
    elseif node.tag == "link" then
      parts[i] = string.format('<a href="%s">%s</a>', escape(node.url), render_inlines(node.body))
    else
      parts[i] = element(node.tag, render_inlines(node.body))
    end
  end
  return table.concat(parts)
end

local function plain_text(nodes)
  local parts = {}
  for i, node in ipairs(nodes) do
    parts[i] = type(node) == "string" and node or node.text or plain_text(node.body)
  end
  return table.concat(parts)
end

local function anchor(title, anchors)
  local slug = plain_text(title):lower():gsub(" ", "-")
  local uses = (anchors[slug] or 0) + 1
  anchors[slug] = uses
  return escape(uses == 1 and slug or slug .. "-" .. uses)
end

local render_blocks

local function render_block(block, anchors)
  local tag = block.tag
  if tag == "rule" then
    return "<hr>"
  elseif tag == "heading" then
    return string.format('<h%d id="%s">%s</h%d>',
      block.level, anchor(block.title, anchors), render_inlines(block.title), block.level)
  elseif tag == "paragraph" then
    return element("p", render_inlines(block.body))
  elseif tag == "fence" then
    return element("pre", escape(table.concat(block.code, "\n")))
  elseif tag == "quote" then
    return element("blockquote", render_blocks(block.body, anchors))
  end
  local parts = {}
  for i, item in ipairs(block.items) do parts[i] = element("li", render_blocks(item, anchors)) end
  return element("ul", table.concat(parts, "\n"))
end

function render_blocks(blocks, anchors)
  local parts = {}
  for i, block in ipairs(blocks) do parts[i] = render_block(block, anchors) end
  return table.concat(parts, "\n")
end

-- The documents.

local words = {}
for word in ("the a of River stone Market quickly window R&D x<y garden under seven Letters * and"):gmatch("%S+") do
  words[#words + 1] = word
end

local function random_phrase(depth)
  local parts = {}
  for i = 1, 1 + random(2 + 4 * depth) do
    local roll = depth > 0 and random(20)
    if roll == 0 then parts[i] = "**" .. random_phrase(depth - 1) .. "**"
    elseif roll == 1 then parts[i] = "_" .. random_phrase(depth - 1) .. "_"
    elseif roll == 2 then parts[i] = "`" .. random_phrase(0) .. "`"
    elseif roll == 3 then parts[i] = string.format("[%s](/page/%d)", random_phrase(0), random(100))
    else parts[i] = words[random(#words) + 1]
    end
  end
  return table.concat(parts, " ")
end

local function random_blocks(count, depth)
  local lines = {}
  local function add(line) lines[#lines + 1] = line end
  for _ = 1, count do
    local roll = random(depth == 0 and 7 or 10)
    if roll == 0 then
      add(("#"):rep(1 + random(4)) .. " " .. random_phrase(1))
    elseif roll == 1 then
      add("```")
      for _ = 1, 1 + random(4) do add(random_phrase(1)) end
      add("```")
    elseif roll == 2 then
      add("---")
    elseif roll == 7 then
      for _, line in ipairs(random_blocks(2, depth - 1)) do add("> " .. line) end
    elseif roll >= 8 then
      for _ = 1, 2 + random(3) do
        add("- " .. random_phrase(1))
        for _, line in ipairs(random_blocks(random(2), depth - 1)) do add("  " .. line) end
      end
    else
      for _ = 1, 1 + random(4) do add(random_phrase(2)) end
    end
    add("")
  end
  return lines
end

local read, written, ids, sum = 0, 0, 0, 0
for _ = 1, DOCUMENT_COUNT do
  local source = table.concat(random_blocks(40, 2), "\n")
  local lines, anchors = {}, {}
  for line in source:gmatch("([^\n]*)\n") do lines[#lines + 1] = line end
  local html = render_blocks(parse_blocks(lines), anchors)
  read, written = read + #source, written + #html
  for _ in pairs(anchors) do ids = ids + 1 end
  for i = 1, #html do sum = mix(sum, html:byte(i)) end
end
print(string.format("markdown %d\nhtml %d\nanchors %d\nchecksum %d", read, written, ids, sum))
