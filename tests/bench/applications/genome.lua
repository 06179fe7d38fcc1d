-- Assembles random genomes from short, faulty reads by way of a de Bruijn graph.
local seed = 61595
local function random_below(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function mix(hash, n) return (hash * 31 + n) % 1000000007 end

local k, read_length, genome_length = 15, 60, 3000
local bases = {"A", "C", "G", "T"}

local function random_base() return bases[random_below(4) + 1] end

local function random_genome()
  local parts = {}
  for i = 1, genome_length do parts[i] = random_base() end
  return table.concat(parts)
end

-- One read in three has one base drawn again.
local function sequence(genome)
  local start = random_below(genome_length - read_length + 1)
  local read = genome:sub(start + 1, start + read_length)
  if random_below(3) ~= 0 then return read end
  local at = random_below(read_length)
  return read:sub(1, at) .. random_base() .. read:sub(at + 2)
end

local function kmers(read)
  local all = {}
  for i = 1, read_length - k + 1 do all[i] = read:sub(i, i + k - 1) end
  return all
end

-- The k-mers that are seen at least three times, in the order that they reach that count.
local function solid_kmers(reads)
  local counts, solid = {}, {}
  for _, read in ipairs(reads) do
    for _, kmer in ipairs(kmers(read)) do
      local count = (counts[kmer] or 0) + 1
      counts[kmer] = count
      if count == 3 then solid[#solid + 1] = kmer end
    end
  end
  return solid
end

local function step(kmer, base, direction)
  if direction == "forward" then return kmer:sub(2) .. base end
  return base .. kmer:sub(1, k - 1)
end

-- Follows the graph while there is just one way on, and gives the bases passed.
local function extend(unused, kmer, direction)
  local passed = {}
  while true do
    local ways = {}
    for _, base in ipairs(bases) do
      if unused[step(kmer, base, direction)] then ways[#ways + 1] = base end
    end
    if #ways ~= 1 then return table.concat(passed) end
    kmer = step(kmer, ways[1], direction)
    unused[kmer], passed[#passed + 1] = nil, ways[1]
  end
end

local function assemble(solid)
  local unused, contigs = {}, {}
  for _, kmer in ipairs(solid) do unused[kmer] = true end
  for _, kmer in ipairs(solid) do
    if unused[kmer] then
      unused[kmer] = nil
      local before = extend(unused, kmer, "backward")
      contigs[#contigs + 1] = before:reverse() .. kmer .. extend(unused, kmer, "forward")
    end
  end
  return contigs
end

-- The length of the contig at which the longest ones reach half of the total.
local function n50(lengths)
  local total, sum = 0, 0
  for _, length in ipairs(lengths) do total = total + length end
  table.sort(lengths, function(a, b) return a > b end)
  for _, length in ipairs(lengths) do
    sum = sum + length
    if 2 * sum >= total then return length end
  end
end

local function study(coverage, count)
  local made, faithful, hash = 0, 0, 0
  for _ = 1, count do
    local genome, reads, lengths = random_genome(), {}, {}
    for i = 1, math.floor(coverage * genome_length / read_length) do reads[i] = sequence(genome) end
    for i, contig in ipairs(assemble(solid_kmers(reads))) do
      lengths[i] = #contig
      if genome:find(contig, 1, true) then faithful = faithful + 1 end
    end
    made, hash = made + #lengths, mix(hash, n50(lengths))
  end
  print(("coverage %d: %d contigs, %d faithful, checksum %d"):format(coverage, made, faithful, hash))
end

for _, coverage in ipairs({6, 12, 24}) do study(coverage, 8) end
