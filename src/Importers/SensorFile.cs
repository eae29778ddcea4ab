using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Reads kinds of sensor from any table with the columns name, cost and error.</summary>
internal static class SensorFile
{
    /// <summary>A text table's header is the line that names its coordinates, so two of these columns stand in for those.</summary>
    private static readonly ReadOptions Header = new() { X = "name", Y = "cost" };

    /// <summary>
    /// An error that is empty is 0. A table with no such column is refused, since a misspelt one would make every kind perfect.
    /// </summary>
    public static List<(string Name, double Cost, double Error)> Read(string path) => Formats.Use(path, Header, source =>
    {
        Request Column(string name, CellType type) => new(source.Require(name, "Sensors"), type);
        List<(string, double, double)> kinds = [];
        Request[] columns = [Column("name", CellType.Text), Column("cost", CellType.Number), Column("error", CellType.Number)];
        foreach (Batch batch in source.Read(columns))
        {
            for (int row = 0; row < batch.Count; row++)
            {
                (string? name, double cost, double error) =
                    (batch.Cells[0].Texts[row]?.Trim(), batch.Cells[1].Numbers[row], batch.Cells[2].Numbers[row]);
                string? fault = (name, cost) switch
                {
                    (null or "", _) => "the name is empty",
                    (_, not (> 0 and < double.PositiveInfinity)) => "the cost must be a number above 0",
                    _ when error < 0 || batch.Cells[2].IsUnreadable(row) => "the error must be a number from 0 up, or empty",
                    _ => null,
                };
                if (name is null or "" && double.IsNaN(cost) && double.IsNaN(error))
                {
                    continue;
                }

                kinds.Add(fault is null
                    ? (name!, cost, double.IsNaN(error) ? 0 : error)
                    : throw new InputException($"{path} row {batch.RowNumbers[row]}: {fault}."));
            }
        }

        return kinds.Count > 0 ? kinds : throw new InputException($"{path} lists no kind of sensor.");
    });
}
