namespace Geostat.Mapping;

/// <summary>
/// Sums a map over its regions, or over the cells of its grid. A total is an area times its mean, and the area over a limit is the
/// integral of the probability of exceeding it. That area is not linear in the field, so its sd comes from realisations.
/// </summary>
/// <param name="posterior">The posterior.</param>
/// <param name="setup">The places and times, with the points that their means have.</param>
/// <param name="limits">The limits, for each of which the map has a band of probabilities.</param>
/// <param name="execution">Where to run.</param>
internal sealed class Totals(Posterior posterior, MapSetup setup, double[] limits, Execution execution)
{
    /// <summary>
    /// The edge of an area over a limit takes more points to follow than a mean does. Each area gets from the fewest to the most, as
    /// far as the points of the whole job allow.
    /// </summary>
    private const double FewestPoints = 100, MostPoints = 2500, JobPoints = 10_000;

    /// <summary>The realisations, which give an sd to about 6% and 3%. Their work is in proportion to the points and the rows.</summary>
    private const int FewestDraws = 64, MostDraws = 320;

    private const double WorkOfDraws = 4e6, WorkOfRow = 10;

    /// <summary>The means of regions, with no limits.</summary>
    public static AreaSeries MeansOf(RegionTarget regions, MapLayers layers) =>
        new(regions.Names, [], [.. layers.Steps.Select(step => Means(regions.Areas, layers, step))], regions.AreaCrs);

    public AreaSeries OfRegions(RegionTarget regions, MapLayers layers, int pointsAtOnce)
    {
        AreaSeries series = MeansOf(regions, layers) with { Limits = limits };
        if (limits.Length == 0)
        {
            return series;
        }

        int side = (int)Math.Sqrt(PointsEach(regions.Count));
        Target finer = regions.Area == MeanAxis.Free && side * side > regions.PointsEach ? (Target)regions.WithSide(side) : regions;
        int part = (int)Math.Clamp(pointsAtOnce / 4 / (finer.PointsEach * setup.Times.PointsEach), 1, finer.Count);
        for (int first = 0; first < finer.Count; first += part)
        {
            Support areas = finer.Points(first, Math.Min(finer.Count, first + part));
            foreach ((TimeStep? step, AreaResult[] results) in setup.Times.Steps.Zip(series.Results))
            {
                Support places = setup.Times.Place(new(areas.Points), step);
                Prediction prediction = places.Predict(posterior, execution);
                double[][] sds = SdsOfShares(areas, places, [.. results.Skip(first).Take(areas.Count).Select(result => result.Mean.Sd)]);
                double[][] shares = Array.ConvertAll(limits, limit =>
                    areas.Apply([.. Enumerable.Range(0, places.Count).Select(place => prediction.Exceedance(place, limit))]));
                for (int area = 0; area < areas.Count; area++)
                {
                    AreaResult own = results[first + area];
                    Uncertain Above(int limit) => double.IsNaN(own.Mean.Mean)
                        ? Uncertain.Unknown
                        : new Uncertain(shares[limit][area], sds[limit][area]).Times(own.Area);
                    results[first + area] = own with { Above = [.. Enumerable.Range(0, limits.Length).Select(Above)] };
                }
            }
        }

        return series;
    }

    /// <summary>The sums are those of the map's own cells. Their sds come from an even sample of the cells.</summary>
    public AreaSeries OfGrid(GridPlan plan, MapLayers layers)
    {
        RasterSource raster = layers.Raster!;
        AreaResult At(int[] bands, TimeStep? step)
        {
            (double area, double total, long cells) = Integrate(raster, bands[0]);
            if (cells == 0)
            {
                return new(0, Uncertain.Unknown, Array.ConvertAll(limits, _ => Uncertain.Unknown));
            }

            Support sample = Sample(plan, raster, bands[0], (int)Math.Ceiling(Math.Sqrt(cells / PointsEach(1))));
            double sd = setup.Times.Place(sample, step).Predict(posterior, execution).Sd.Span[0];
            double[][] sds = limits.Length == 0 ? [] : SdsOfShares(sample, setup.Times.Place(new(sample.Points), step), [sd]);
            int BandOf(double limit) => Array.Find(bands, band => raster.Bands[band].Name == MapBands.AboveName(limit));
            return new(area, new(total / area, sd),
                [.. limits.Select((limit, k) => new Uncertain(Integrate(raster, BandOf(limit)).Sum, area * sds[k][0]))]);
        }

        return new(["the mapped area"], limits,
            [.. layers.Steps.Zip(setup.Times.Steps, (bands, step) => new[] { At(bands, step) })], plan.Grid.Crs);
    }

    private static AreaResult[] Means(double[] areas, MapLayers layers, int[] step)
    {
        (double[] means, double[] sds) = (layers.Parts(step[0]).Single(), layers.Parts(step[1]).Single());
        return [.. areas.Select((area, region) => new AreaResult(area, new(means[region], sds[region]), []))];
    }

    /// <summary>The area of a band's cells that have a value, the integral of the band, and the number of those cells.</summary>
    private static (double Area, double Sum, long Cells) Integrate(RasterSource raster, int band)
    {
        (double area, double sum, long cells) = (0, 0, 0);
        foreach ((int _, int _, double value, double size) in Cells(raster, band))
        {
            (area, sum, cells) = (area + size, sum + size * value, cells + 1);
        }

        return (area, sum, cells);
    }

    private static IEnumerable<(int Row, int Column, double Value, double Area)> Cells(RasterSource raster, int band)
    {
        foreach (CellWindow strip in raster.Strips(1 << 18))
        {
            double[] values = raster.Read(band, strip);
            for (int row = 0; row < strip.Rows; row++)
            {
                double area = Areas.OfCell(raster.Grid, strip.Row + row);
                for (int column = 0; column < strip.Columns; column++)
                {
                    if (values[row * strip.Columns + column] is not double.NaN and double value)
                    {
                        yield return (strip.Row + row, column, value, area);
                    }
                }
            }
        }
    }

    /// <summary>The mapped cells as one mean: in each square of so many cells a side, the one nearest its middle stands for all.</summary>
    private static Support Sample(GridPlan plan, RasterSource raster, int band, int side)
    {
        Dictionary<(int, int), (int Row, int Column, double Area)> squares = [];
        int OffMiddle(int row, int column) => Math.Abs(row % side - side / 2) + Math.Abs(column % side - side / 2);
        foreach ((int row, int column, double _, double area) in Cells(raster, band))
        {
            bool isKept = squares.TryGetValue((row / side, column / side), out var best)
                && OffMiddle(best.Row, best.Column) <= OffMiddle(row, column);
            squares[(row / side, column / side)] = (isKept ? best.Row : row, isKept ? best.Column : column, best.Area + area);
        }

        (int Row, int Column, double Area)[] chosen = [.. squares.Values];
        Sites centres = new Sites(
            Array.ConvertAll(chosen, cell => plan.Grid.CenterX(cell.Column)),
            Array.ConvertAll(chosen, cell => plan.Grid.Crs.IsGeographic
                ? Math.Clamp(plan.Grid.CenterY(cell.Row), -90, 90)
                : plan.Grid.CenterY(cell.Row)),
            plan.Grid.Crs).AtHeight(plan.Z);
        (Sites points, int[] kept) = CovariateRasters.Attach(centres, plan.Data?.Covariates.Keys ?? []);
        return Support.Means(points, [0, kept.Length], Array.ConvertAll(kept, index => chosen[index].Area));
    }

    /// <summary>
    /// The sd of a share from its realisations. The share goes with the area's mean, whose sd is known, so that part of its variance is
    /// taken from there: a control variate. A mean with so long a tail that the realisations miss its variance is no help.
    /// </summary>
    private static double SdOf(double[] shares, double[] means, double sdOfMean)
    {
        static double Covariance(double[] first, double[] second)
        {
            (double a, double b) = (first.Average(), second.Average());
            return first.Zip(second, (x, y) => (x - a) * (y - b)).Sum() / (first.Length - 1);
        }

        (double ofMeans, double shared) = (Covariance(means, means), Covariance(shares, means));
        double ratio = sdOfMean * sdOfMean / ofMeans;
        double correction = ratio is > 0.5 and < 2 ? shared * shared / ofMeans * (ratio - 1) : 0;
        return Math.Sqrt(Math.Max(0, Covariance(shares, shares) + correction));
    }

    private double PointsEach(int areas) =>
        Math.Clamp(JobPoints / areas / Math.Sqrt(setup.Times.PointsEach * setup.Times.Steps.Count), FewestPoints, MostPoints);

    /// <summary>For each limit, the sd of the share of each area that is over it.</summary>
    /// <param name="areas">The areas.</param>
    /// <param name="places">Each of their points as a target of its own, at the time or over the period.</param>
    /// <param name="sdsOfMeans">The sd of each area's mean.</param>
    private double[][] SdsOfShares(Support areas, Support places, double[] sdsOfMeans)
    {
        int count = (int)Math.Clamp(WorkOfDraws / (places.Points.Count + WorkOfRow * setup.Observations!.Count), FewestDraws, MostDraws);
        double[][] draws = posterior.Simulate(places.Points, count, seed: 0, execution);
        (double[][] means, double[][][] shares) = (new double[count][], Array.ConvertAll(limits, _ => new double[count][]));
        execution.For(count, (draw, _) =>
        {
            double[] values = places.Apply(draws[draw]);
            means[draw] = areas.Apply(values);
            foreach ((int index, double limit) in limits.Index())
            {
                shares[index][draw] = areas.Apply(Array.ConvertAll(values, value => value > limit ? 1.0 : 0));
            }
        });
        return Array.ConvertAll(shares, ofLimit => sdsOfMeans.Select((sd, area) =>
            SdOf(Array.ConvertAll(ofLimit, draw => draw[area]), Array.ConvertAll(means, draw => draw[area]), sd)).ToArray());
    }
}
