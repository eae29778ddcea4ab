namespace Geostat.Mapping;

/// <summary>Leaves places blank by where they lie: in a barrier, or too far from every observation.</summary>
/// <param name="barriers">The model's barriers, if it has any.</param>
internal sealed class Coverage(Barriers? barriers)
{
    private (KdTree Rows, CoordinateSystem Crs, double Distance)? _limit;

    /// <summary>Also leaves blank the places that are farther than a length from every row, in a straight line and at any time.</summary>
    /// <param name="length">The length, as the user wrote it; null for no limit.</param>
    /// <param name="observations">The rows.</param>
    /// <param name="execution">Where to run.</param>
    public Coverage Within(string? length, Observations observations, Execution execution)
    {
        if (length is null)
        {
            return this;
        }

        const double Diameter = 2 * CoordinateSystem.EarthRadius;
        CoordinateSystem crs = observations.Sites.Crs;
        double distance = crs.ParseLength(length, $"`MaxDistance`");
        distance = crs.IsGeographic ? Diameter * Math.Sin(Math.Min(distance / Diameter, Math.PI / 2)) : distance;
        PointSet rows = observations.Secondary.Aggregate(
            ModelSpace.Horizontally(observations.Sites), (all, variable) => all.Concat(ModelSpace.Horizontally(variable.Sites.To(crs))));
        return new(barriers) { _limit = (new KdTree(rows, rows.Count, execution), crs, distance) };
    }

    /// <summary>
    /// The same places, with means taken over their open ground alone. A place is blank if none of its points is both open and near a row.
    /// </summary>
    public Support Apply(Support places, Execution execution)
    {
        if (barriers is null && _limit is null)
        {
            return places;
        }

        bool[] blocked = barriers?.Blocks(places.Points) ?? new bool[places.Points.Count];
        bool[]? near = Near(places.Points, execution);
        bool[] blank = places.Blank is null ? new bool[places.Count] : [.. places.Blank];
        (List<int> kept, int[] starts) = ([], new int[places.Count + 1]);
        for (int place = 0; place < places.Count; place++)
        {
            bool isCovered = false;
            for (int point = places.Start(place); point < places.Start(place + 1); point++)
            {
                if (!blocked[point])
                {
                    kept.Add(point);
                    isCovered |= near?[point] != false;
                }
            }

            // A blank place keeps one point, so that the others keep their numbers.
            if (kept.Count == starts[place])
            {
                kept.Add(places.Start(place));
            }

            (starts[place + 1], blank[place]) = (kept.Count, blank[place] || !isCovered);
        }

        if (kept.Count < places.Points.Count)
        {
            Support open = Support.Means(places.Points.Subset([.. kept]), starts, places.Weights!.Take([.. kept]));
            places = places with { Points = open.Points, Starts = starts, Weights = open.Weights };
        }

        return places with { Blank = blank };
    }

    /// <summary>Adds the number of places that were left blank to the summary, and warns if that is all of them.</summary>
    public void Describe(JobRun run, long blank, bool isAll, string noun)
    {
        Wording? cause = (barriers, _limit) switch
        {
            (null, null) => null,
            (null, _) => (Wording)$"farther than `MaxDistance` from every observation",
            (_, null) => $"in a barrier",
            _ => $"in a barrier, or farther than `MaxDistance` from every observation",
        };
        if (cause is null || blank == 0)
        {
            return;
        }

        run.Summary.Add("", $"{blank:N0} left blank, {cause}");
        if (isAll)
        {
            run.Warn("all-blank", $"All the {noun} are blank: they lie {cause}.");
        }
    }

    private bool[]? Near(Sites sites, Execution execution)
    {
        if (_limit is not var (rows, crs, distance))
        {
            return null;
        }

        PointSet points = ModelSpace.Horizontally(sites.To(crs));
        (bool[] near, var searches) = (new bool[points.Count], new PerWorker<NeighborSearch>(execution, () => new()));
        execution.ForRanges(points.Count, 4096, (start, end, worker) =>
        {
            for (int point = start; point < end; point++)
            {
                near[point] = !searches[worker].Nearest(rows, points[point], 1, radius: distance).IsEmpty;
            }
        });
        return near;
    }
}
