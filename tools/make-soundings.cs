// Writes sample-data/oco2-simulated.parquet: a random field seen along satellite-like tracks. Nothing in it was measured.
// From the repository's root: dotnet run tools/make-soundings.cs
#:package Parquet.Net
#:property PublishAot=false

using System.Globalization;
using Parquet;
using Parquet.Schema;

const double KilometresPerDegree = 111.2;
var random = new Random(2016);
var start = new DateTime(2016, 9, 1, 0, 0, 0, DateTimeKind.Utc);

// Cosines whose frequencies follow Student's t with 3 degrees of freedom add up to a Matérn 3/2 field:
// here with a range of 500 km and 20 days, and a standard deviation of 1.2 ppm.
var waves = new (double East, double North, double Day, double Phase)[2000];
for (int i = 0; i < waves.Length; i++)
{
    double scale = Math.Sqrt(3 / (Math.Pow(Normal(), 2) + Math.Pow(Normal(), 2) + Math.Pow(Normal(), 2)));
    waves[i] = (scale * Normal() / 500, scale * Normal() / 500, scale * Normal() / 20, random.NextDouble() * Math.Tau);
}

var soundings = new List<(long Id, DateTime Time, float Longitude, float Latitude, float Xco2, float Uncertainty)>();

// OCO-2 makes 233 orbits in 16 days and goes north-north-west in the early afternoon.
for (int orbit = 0; orbit < 30 * 233 / 16; orbit++)
{
    double day = orbit * 16.0 / 233;
    double crossing = Math.IEEERemainder(15 * (13.1 - 24 * day), 360);
    bool clear = random.NextDouble() < 0.5;
    for (int frame = 0; frame < 200; frame++)
    {
        clear ^= random.NextDouble() < 0.04;
        double latitude = 35 + 0.05 * frame;
        DateTime time = start.AddSeconds(Math.Round(day * 86400 + 0.84 * frame, 3));
        for (int footprint = 1; footprint <= 4; footprint++)
        {
            double longitude = crossing - 0.3 * (latitude - 40) + 0.03 * (footprint - 2.5);
            if (clear && longitude is > -102 and < -86 && random.NextDouble() < 0.7)
            {
                double uncertainty = 0.35 + 0.4 * random.NextDouble();
                double xco2 = Field(longitude, latitude, day) + uncertainty * Normal();
                long id = long.Parse(time.ToString("yyyyMMddHHmmssf", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) * 10 + footprint;
                soundings.Add((id, time, (float)longitude, (float)latitude, (float)xco2, (float)uncertainty));
            }
        }
    }
}

DataField[] fields =
[
    new DataField<long>("sounding_id"),
    new DateTimeDataField("time", DateTimeFormat.Timestamp, isAdjustedToUTC: true, DateTimeTimeUnit.Millis),
    new DataField<float>("longitude"),
    new DataField<float>("latitude"),
    new DataField<float>("xco2"),
    new DataField<float>("xco2_uncertainty"),
];
await using FileStream file = File.Create("sample-data/oco2-simulated.parquet");
await using ParquetWriter writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), file, new ParquetOptions { CompressionMethod = CompressionMethod.Zstd });
writer.CustomMetadata = new Dictionary<string, string>
{
    ["description"] = "SIMULATED data in the layout of OCO-2 Lite soundings. Nothing in this file was measured.",
    ["xco2:units"] = "ppm",
};
using ParquetRowGroupWriter group = writer.CreateRowGroup();
await group.WriteAsync<long>(fields[0], soundings.Select(row => row.Id).ToArray());
await group.WriteAsync<DateTime>(fields[1], soundings.Select(row => row.Time).ToArray());
await group.WriteAsync<float>(fields[2], soundings.Select(row => row.Longitude).ToArray());
await group.WriteAsync<float>(fields[3], soundings.Select(row => row.Latitude).ToArray());
await group.WriteAsync<float>(fields[4], soundings.Select(row => row.Xco2).ToArray());
await group.WriteAsync<float>(fields[5], soundings.Select(row => row.Uncertainty).ToArray());
Console.WriteLine($"{soundings.Count} soundings on {soundings.DistinctBy(row => row.Time.Date).Count()} days");

double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

double Field(double longitude, double latitude, double day)
{
    double east = (longitude + 94) * KilometresPerDegree * Math.Cos(double.DegreesToRadians(latitude));
    double north = (latitude - 40) * KilometresPerDegree;
    return 400.5 + 1.2 * Math.Sqrt(2.0 / waves.Length) * waves.Sum(wave => Math.Cos(wave.East * east + wave.North * north + wave.Day * day + wave.Phase));
}
