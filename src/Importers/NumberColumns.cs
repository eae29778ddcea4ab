using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Reads columns of numbers from any table, with no meaning attached.</summary>
internal static class NumberColumns
{
    /// <summary>One array for each name, with every row of the file. A cell that is not a finite number is refused.</summary>
    public static double[][] Read(string path, IReadOnlyList<string> names, string setting = "Columns") => Formats.Use(path, new(), source =>
    {
        Request[] requests = [.. names.Select(name => new Request(source.Require(name, setting), CellType.Number))];
        List<double>[] columns = [.. names.Select(_ => new List<double>())];
        foreach (Batch batch in source.Read(requests))
        {
            for (int column = 0; column < columns.Length; column++)
            {
                for (int row = 0; row < batch.Count; row++)
                {
                    double value = batch.Cells[column].Numbers[row];
                    columns[column].Add(double.IsFinite(value)
                        ? value
                        : throw new InputException(
                            $"{path} row {batch.RowNumbers[row]}: {Words.Quote(names[column])} is not a finite number."));
                }
            }
        }

        return columns.Select(column => column.ToArray()).ToArray();
    });
}
