namespace Geostat.Mapping;

/// <summary>
/// Gives rows that are means over areas the means of their raster covariates over the same areas. That is what downscaling needs.
/// </summary>
internal static class FootprintCovariates
{
    /// <summary>The most points along a side of a footprint, and the points that are sampled at once.</summary>
    private const int MostSide = 32, PointsAtOnce = 1 << 20;

    public static Observations Average(Observations rows)
    {
        if (rows.Footprints is not { } footprints)
        {
            return rows;
        }

        Sites sites = rows.Sites;
        foreach (string name in CovariateRasters.Of(sites.Covariates.Keys))
        {
            // With a point in each of the raster's cells, a footprint that is made of them gets their exact mean.
            Grid grid = CovariateRasters.GridOf(name, sites.Crs);
            double cell = Math.Sqrt(Areas.OfCell(grid, grid.Rows / 2));
            int side = (int)Math.Clamp(Math.Round(footprints.UsualSize(grid.Crs) / cell), RowAreas.LeastSide, MostSide);
            Sites[] parts = [.. Arrays.Indices(rows.Count).Chunk(PointsAtOnce / side / side)
                .Select(some => Average(rows.Sites.Subset(some), footprints.Subset(some), name, side))];
            var others = sites.Covariates.Where(pair => Classes.Sources([pair.Key])[0] != name);
            sites = new Sites(sites.X, sites.Y, sites.Crs)
            {
                Z = sites.Z,
                Time = sites.Time,
                TimeAxis = sites.TimeAxis,
                Covariates = others.Concat(Classes.Join(parts)).ToDictionary(),
            };
        }

        return rows.With(sites);
    }

    /// <summary>The rows with only this raster's means, over the points at which it has a value. A class gets its share.</summary>
    private static Sites Average(Sites rows, Footprints footprints, string name, int side)
    {
        var bare = new Sites(rows.X, rows.Y, rows.Crs) { Time = rows.Time, TimeAxis = rows.TimeAxis };
        Support points = FootprintPoints.Fill(footprints, bare, side);
        (double[] values, double[] centres, double[] weights) =
            (CovariateRasters.Sample(points.Points, name), CovariateRasters.Sample(bare, name), points.Weights!);
        for (int row = 0; row < rows.Count; row++)
        {
            for (int point = points.Start(row); point < points.Start(row + 1); point++)
            {
                // The row's centre has a value, which counts only if no point has one.
                (values[point], weights[point]) = double.IsFinite(values[point]) ? (values[point], weights[point]) : (centres[row], 1e-12);
            }
        }

        Support means = Support.Means(CovariateRasters.With(points.Points, name, values), points.Starts!, weights);
        return new Sites(rows.X, rows.Y, rows.Crs)
        {
            Covariates = means.Points.Covariates.ToDictionary(
                pair => pair.Key, pair => (ReadOnlyMemory<double>)means.Apply(pair.Value.ToArray())),
        };
    }
}
