using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The errors of the means of held-out rows that share a cell. One reading's sd may be nearly all noise, so its coverage says nothing of
/// the map's own sd. In a mean of many readings the noise averages out, and the map's error is what is left.
/// </summary>
/// <param name="Name">What the cells are called.</param>
/// <param name="Side">Of a cell, in the model's unit of length.</param>
internal sealed record CellErrors(string Name, double Side)
{
    /// <summary>The fewest and the most rows of a cell, and the most cells of a fold.</summary>
    private const int FewestRows = 3, MostRows = 24, MostCells = 100;

    /// <summary>The predicted mean less the observed one, and its stated sd, for each cell.</summary>
    public List<(double Error, double Sd)> Cells { get; } = [];

    public double Rmse => Math.Sqrt(Cells.Average(cell => cell.Error * cell.Error));

    /// <summary>In the root mean square. It is about <see cref="Rmse"/> if the map's sd is right.</summary>
    public double StatedSd => Math.Sqrt(Cells.Average(cell => cell.Sd * cell.Sd));

    /// <summary>The share inside their central 90% interval.</summary>
    public double Coverage => Cells.Average(cell => Math.Abs(cell.Error) <= 1.645 * cell.Sd ? 1.0 : 0);

    /// <summary>Two sizes of cell for some sites, with no errors yet.</summary>
    public static CellErrors[] For(Sites sites) =>
        DataScales.Of(sites).Width is > 0 and double width ? [new("cells", width / 32), new("regions", width / 6)] : [];

    /// <summary>
    /// Adds the cells of one fold. The sd of a mean is its rows' mean sd times a ratio, which is found on the Gaussian scale from the
    /// field's covariance, the passes that the rows share, and their noise.
    /// </summary>
    public static void Add(CellErrors[] sizes, Posterior posterior, Observations test, Prediction predicted, Execution execution)
    {
        (GaussianPosterior field, SpatialModel model) = (posterior.Central, posterior.Model);
        Sites sites = field.Data.Adopt(test.Sites);
        (CellErrors Size, int[] Rows)[] cells = [..
            from size in model.Circular is null ? sizes : []
            let filled = Array.FindAll(Pool.InCells(ModelSpace.Horizontally(sites), size.Side).Members(), rows => rows.Length >= FewestRows)
            from index in Guard.EvenSample(filled.Length, MostCells)
            select (size, filled[index].Take(Guard.EvenSample(filled[index].Length, MostRows)))];
        if (cells.Length == 0)
        {
            return;
        }

        // Each cell is one sum, and then each of its rows is one.
        int[] rows = [.. cells.SelectMany(cell => cell.Rows)];
        int[] starts =
            [.. cells.Select((_, k) => cells.Take(k).Sum(cell => cell.Rows.Length)), .. Arrays.Indices(rows.Length + 1, rows.Length)];
        double[] weights =
            [.. cells.SelectMany(cell => Arrays.Filled(cell.Rows.Length, 1.0 / cell.Rows.Length)), .. Arrays.Filled(rows.Length, 1)];
        double[] variances =
            field.PredictSums(test.Sites.Subset([.. rows, .. rows]), starts, [weights], execution, check: false)[0].Variances;

        (double[] errors, double[]? local, Family? family) =
            (model.Transform.ErrorVariances(test), model.LocalSd?.At(sites), Family.Of(model.Transform, test));
        (double[] values, int[]? passes) =
            (test.PerUnit().Values.ToArray(), model.PassVariance > 0 ? new Overpasses(sites, model.OverpassGap).Of(sites) : null);
        double Noise(int row) => (model.SoundingNoise * (model.HasWildRows ? 2 : 1) * Math.Pow(local?[row] ?? 1, 2)) + errors[row]
            + (family is CountRows counts ? counts.FirstNoise(row, 0) : 0);
        foreach ((int k, (CellErrors size, int[] own)) in cells.Index())
        {
            double samePass = passes is null ? 0 : own.CountBy(row => passes[row]).Sum(pass => Math.Pow(pass.Value, 2));
            double ofMean = variances[k] + ((own.Sum(Noise) + (samePass * model.PassVariance)) / own.Length / own.Length);
            double ofRow =
                own.Select((row, i) => Math.Sqrt(variances[cells.Length + starts[k] + i] + Noise(row) + model.PassVariance)).Average();
            size.Cells.Add((
                own.Average(row => predicted.Mean.Span[row] - values[row]),
                ofRow > 0 ? own.Average(row => predicted.Sd.Span[row]) * Math.Sqrt(ofMean) / ofRow : 0));
        }
    }
}
