using System.Buffers.Binary;
using PureHDF.Filters;

namespace Geostat.Importers;

/// <summary>
/// szip, which is the adaptive Rice coding of CCSDS 121.0-B: each block of samples is coded in whichever of a few ways is shortest.
/// </summary>
internal sealed class SzipFilter() : ChunkFilter(4, "szip")
{
    private const uint BigEndianOption = 16;
    private const uint PredictorOption = 32;

    protected override bool TryDecode(ReadOnlySpan<byte> packed, uint[] parameters, Span<byte> chunk)
    {
        if (parameters is not [var options, >= 2 and <= 64 and var block, (>= 1 and <= 32) or 64, >= 1 and <= 1 << 16 and var line, ..]
            || packed.Length < 4 || BinaryPrimitives.ReadInt32LittleEndian(packed) != chunk.Length)
        {
            return false;
        }

        // Words of 32 and 64 bits are coded as bytes: all their first bytes, then all their second ones, and so on.
        int word = parameters[2] is 32 or 64 ? (int)parameters[2] / 8 : 1;
        int bits = word > 1 ? 8 : (int)parameters[2];
        int size = bits switch { <= 8 => 1, <= 16 => 2, _ => 4 };
        var reader = new BlockReader(packed[4..], bits, (int)block, (options & PredictorOption) != 0);
        var samples = new long[(line + block - 1) / block * block];
        for (int at = 0; at < chunk.Length;)
        {
            int count = Math.Min((int)line, (chunk.Length - at + size - 1) / size);
            reader.ReadLine(samples, count);
            for (int i = 0; i < count * size && at < chunk.Length; i++, at++)
            {
                int place = (options & BigEndianOption) != 0 ? size - 1 - i % size : i % size;
                chunk[at] = (byte)(samples[i / size] >> 8 * place);
            }
        }

        if (word > 1)
        {
            new ShuffleFilter().Filter(new(H5FilterFlags.Decompress, [(uint)word], chunk.Length, chunk.ToArray())).Span.CopyTo(chunk);
        }

        return !reader.IsBroken;
    }

    private ref struct BlockReader(ReadOnlySpan<byte> bytes, int bits, int block, bool predicts)
    {
        private readonly ReadOnlySpan<byte> _bytes = bytes;
        private long _position;

        public readonly bool IsBroken => _position > 8L * _bytes.Length;

        /// <summary>
        /// Decodes the blocks that hold a line's first samples. With the predictor, the first sample is plain and the others are
        /// differences.
        /// </summary>
        public void ReadLine(Span<long> line, int count)
        {
            int idBits = bits switch { <= 8 => 3, <= 16 => 4, _ => 5 };
            line.Clear();
            for (int start = 0; start < count && !IsBroken; start += block)
            {
                int id = (int)Read(idBits);
                bool isPaired = id == 0 && Read(1) == 1;
                int first = predicts && start == 0 ? 1 : 0;
                if (first == 1)
                {
                    line[0] = Read(bits);
                }

                if (id == 0 && !isPaired)
                {
                    start += (CountZeroBlocks(start / block, line.Length / block) - 1) * block;
                }
                else if (isPaired)
                {
                    ReadPairs(line.Slice(start, block), first);
                }
                else
                {
                    ReadSplit(line[(start + first)..(start + block)], id == (1 << idBits) - 1 ? null : id - 1);
                }
            }

            for (int i = 1; predicts && i < count; i++)
            {
                line[i] = AddDifference(line[i - 1], line[i], (1L << bits) - 1);
            }
        }

        /// <summary>
        /// Differences are coded as 0, -1, 1, -2 and so on while both signs are possible, and after that in the one direction left.
        /// </summary>
        private static long AddDifference(long previous, long code, long most)
        {
            if (code > 2 * Math.Min(previous, most - previous))
            {
                return previous <= most - previous ? code : most - code;
            }

            return code % 2 == 0 ? previous + code / 2 : previous - (code + 1) / 2;
        }

        /// <summary>The code for five blocks means all that remain of the line, or of a segment of 64.</summary>
        private int CountZeroBlocks(int done, int all) => (int)Math.Min(all, ReadUnary()) switch
        {
            < 4 and var code => code + 1,
            4 => Math.Min(all - done, 64 - done % 64),
            var code => code,
        };

        /// <summary>Two small samples share one code: their place in a triangle whose rows have equal sums.</summary>
        private void ReadPairs(Span<long> samples, int first)
        {
            for (int i = 0; i + 1 < samples.Length; i += 2)
            {
                long code = ReadUnary();
                long sum = (long)((Math.Sqrt(8.0 * code + 1) - 1) / 2);
                samples[i + 1] = code - sum * (sum + 1) / 2;
                samples[i] = i < first ? samples[i] : sum - samples[i + 1];
            }
        }

        /// <summary>The samples' high parts in unary and then their low bits; or, with no split, the samples as they are.</summary>
        private void ReadSplit(Span<long> samples, int? lowBits)
        {
            foreach (ref long sample in lowBits is null ? [] : samples)
            {
                sample = ReadUnary() << lowBits!.Value;
            }

            foreach (ref long sample in samples)
            {
                sample |= Read(lowBits ?? bits);
            }
        }

        private long ReadUnary()
        {
            long zeros = 0;
            while (Read(1) == 0 && !IsBroken)
            {
                zeros++;
            }

            return zeros;
        }

        private long Read(int count)
        {
            long value = 0;
            for (; count > 0; count--, _position++)
            {
                int next = _position >> 3 < _bytes.Length ? _bytes[(int)(_position >> 3)] : 0;
                value = 2 * value + (next >> (7 - (int)(_position & 7)) & 1);
            }

            return value;
        }
    }
}
