-- Applies shell-like operations to a persistent tree of directories, with snapshots and error reports.
local seed = 106021
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

-- A file is its size, and a directory is a table of its entries, which is copied to change it.
local function is_directory(entry) return type(entry) == "table" end

local function parse_path(text)
  local path = {}
  for part in text:gmatch("[^/]+") do path[#path + 1] = part end
  return path
end

local function look_up(entry, path)
  for _, name in ipairs(path) do
    if not is_directory(entry) then error("not-directory", 0) end
    entry = entry[name] or error("missing", 0)
  end
  return entry
end

-- Gives a tree in which the entry at path is what change makes of it. nil stands for no entry.
local function update(directory, path, i, change)
  local old, new = directory[path[i]], nil
  if i == #path then new = change(old)
  elseif is_directory(old) then new = update(old, path, i + 1, change)
  else error(old and "not-directory" or "missing", 0) end
  local copy = {}
  for name, entry in pairs(directory) do copy[name] = entry end
  copy[path[i]] = new
  return copy
end

local function create(root, path, entry)
  return update(root, path, 1, function(old) return old and error("exists", 0) or entry end)
end

local function append_to(root, path, bytes)
  return update(root, path, 1, function(old)
    if is_directory(old) then error("is-directory", 0) end
    return (old or 0) + bytes
  end)
end

local function delete(root, path)
  return update(root, path, 1, function(old)
    if not old then error("missing", 0) end
  end)
end

local function disk_usage(entry)
  if not is_directory(entry) then return entry end
  local sum = 1
  for _, child in pairs(entry) do sum = sum + disk_usage(child) end
  return sum
end

local folders = {"src", "doc", "lib", "test", "tmp"}
local files = {"main.c", "notes.txt", "index.html", "data.csv", "Makefile", "tmp"}

local function random_path(depth, leaves)
  if depth == 0 then return "/" .. leaves[random_below(#leaves) + 1] end
  local folder = folders[random_below(5) + 1]
  return "/" .. folder .. random_path(depth - 1, leaves)
end

local hash = 0

local function random_operation(root)
  local roll = random_below(20)
  local depth = random_below(4)
  local path = parse_path(random_path(depth, roll < 8 and folders or files))
  if roll < 6 then return create(root, path, {}) end
  if roll == 6 then
    hash = mix(hash, disk_usage(look_up(root, path)))
    return root
  end
  if roll == 7 and depth < 2 then return root end
  if roll < 10 then return delete(root, path) end
  if roll < 12 then
    local target = parse_path(random_path(depth, files))
    return create(delete(root, path), target, look_up(root, path))
  end
  return append_to(root, path, random_below(4096))
end

local reasons, errors = {"missing", "exists", "not-directory", "is-directory"}, {}
for _, reason in ipairs(reasons) do errors[reason] = 0 end

local root, snapshots = {}, {}
for i = 1, 80000 do
  if i % 1000 == 0 then snapshots[#snapshots + 1] = root end
  local ok, result = pcall(random_operation, root)
  if ok then root = result else errors[result] = (errors[result] or error(result)) + 1 end
end
snapshots[#snapshots + 1] = root

local total = 0
for _, snapshot in ipairs(snapshots) do total = total + disk_usage(snapshot) end
print(("final usage %d, queries %d"):format(disk_usage(root), hash))
print(("%d snapshots, checksum %d"):format(#snapshots, total))
for _, reason in ipairs(reasons) do print(reason .. " " .. errors[reason]) end
