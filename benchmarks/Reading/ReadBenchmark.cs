using System.Globalization;
using Geostat.Geo;
using Geostat.Importers;
using Parquet;
using Parquet.Schema;

namespace Geostat.Benchmarks;

/// <summary>Time and peak memory to read one and ten million simulated soundings, each reading in a process of its own.</summary>
internal static class ReadBenchmark
{
    private const int GroupRows = 250_000;

    public static void Run(string[] arguments)
    {
        if (arguments is ["--child", string file, string condition])
        {
            Observations read = ObservationFile.Read([file], new() { Value = "xco2", Where = condition.Length == 0 ? null : condition });
            Console.Write(read.Count);
            return;
        }

        Bench.Header("Format", "Rows", "File, MB", "Rows kept", "Wall, s", "CPU, s", "Peak, MB");
        foreach (string format in new[] { "parquet", "csv" })
        {
            foreach (int rows in new[] { 1_000_000, 10_000_000 })
            {
                string path = Bench.Scratch($"soundings.{format}");
                Write(path, rows).GetAwaiter().GetResult();
                foreach (string where in rows == 1_000_000 ? [""] : new[] { "", "longitude < -176.4" })
                {
                    (Cost cost, string kept) = Enumerable.Range(0, 3).Select(_ => Bench.Measure(Environment.ProcessPath!, "read", "--child", path, where)).MinBy(run => run.Cost.Wall);
                    long megabytes = new FileInfo(path).Length >> 20;
                    Bench.Row(format, $"{rows:N0}", $"{megabytes}", $"{int.Parse(kept, CultureInfo.InvariantCulture):N0}", $"{cost.Wall:F2}", $"{cost.Cpu:F2}", $"{cost.PeakMegabytes:F0}");
                }

                File.Delete(path);
            }
        }
    }

    /// <summary>Six columns, of which five are read.</summary>
    private static async Task Write(string path, int rows)
    {
        DataField[] fields =
        [
            new DateTimeDataField("time", DateTimeFormat.Timestamp, isAdjustedToUTC: true, DateTimeTimeUnit.Millis),
            .. "longitude latitude xco2 xco2_uncertainty altitude".Split(' ').Select(name => new DataField<float>(name)),
        ];
        (float Low, float Width)[] ranges = [(-180, 360), (-60, 140), (395, 10), (0.3f, 1), (0, 3000)];
        var random = new Random(1);
        await using FileStream file = File.Create(path);
        await using ParquetWriter? parquet = path.EndsWith(".csv", StringComparison.Ordinal) ? null : await ParquetWriter.CreateAsync(new ParquetSchema(fields), file);
        var text = new StreamWriter(file, leaveOpen: true);
        await text.WriteAsync(parquet is null ? string.Join(',', fields.Select(field => field.Name)) + "\n" : "");
        for (int start = 0; start < rows; start += GroupRows)
        {
            DateTime[] times = [.. Enumerable.Range(start, GroupRows).Select(row => DateTime.UnixEpoch.AddYears(46).AddSeconds(row))];
            float[][] columns = [.. ranges.Select(range => Array.ConvertAll(times, _ => range.Low + range.Width * random.NextSingle()))];
            if (parquet is null)
            {
                for (int row = 0; row < GroupRows; row++)
                {
                    await text.WriteAsync($"{times[row]:s}Z,{columns[0][row]},{columns[1][row]},{columns[2][row]},{columns[3][row]},{columns[4][row]}\n");
                }

                await text.FlushAsync();
                continue;
            }

            using ParquetRowGroupWriter group = parquet.CreateRowGroup();
            await group.WriteAsync<DateTime>(fields[0], times);
            for (int column = 0; column < columns.Length; column++)
            {
                await group.WriteAsync<float>(fields[column + 1], columns[column]);
            }
        }
    }
}
