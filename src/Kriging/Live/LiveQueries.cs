using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Kriges points of the caller's choice into its spans, with gradients by central differences.</summary>
internal sealed class LiveQueries
{
    /// <summary>Half the width of a difference, in ranges. It balances the rounding of singles against the map's curvature.</summary>
    private const double RelativeStep = 2e-3;

    private const double MetresPerDegree = CoordinateSystem.EarthRadius * Math.PI / 180;

    /// <summary>A query's point, and those of its differences, in steps.</summary>
    private static readonly (int X, int Y)[] Stencil = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)];

    /// <summary>One point at the map's time, which every query starts from.</summary>
    private readonly LiveTargets _origin;
    private readonly StandardizedData _frame;
    private readonly CoordinateSystem _crs;
    private readonly double _step;

    /// <param name="frame">The first sensors.</param>
    /// <param name="origin">One site in the caller's system, at the map's time.</param>
    public LiveQueries(StandardizedData frame, Sites origin)
    {
        (CoordinateSystem own, CoordinateSystem given) = (frame.Space.Crs, origin.Crs);
        double metres = own.IsGeographic ? 1 : own.MetresPerUnit ?? 1, range = frame.Model.Structures.Min(one => one.Range * one.Ratio);
        (_origin, _frame, _crs) = (new(frame, origin, default, default, Execution.Default), frame, given);
        _step = RelativeStep * range * metres / (given.IsGeographic ? MetresPerDegree : given.MetresPerUnit ?? 1);
    }

    /// <inheritdoc cref="LiveMap.Sample"/>
    public void Sample(
        LiveMethod method,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> y,
        Span<double> mean,
        Span<double> sd,
        Span<double> slopeX,
        Span<double> slopeY)
    {
        LiveRows rows = method.Rows;
        _origin.Follow(rows.Data);

        // Only the dense method has one system for all places.
        int points = slopeX.IsEmpty ? 1 : Stencil.Length, atOnce = method is DenseMethod ? PatchKriger.Size / points : 1;
        LiveTargets? located = rows.CanPlace ? null : Locate(rows, x, y, points);
        for (int first = 0; first < x.Length; first += atOnce)
        {
            rows.Place(x[first], y[first], _origin.Points, _origin.Columns, 0);
            PatchKriger kriger = located is null ? method.Around(_origin.Points, 0) : method.Around(located.Points, first * points);
            int count = Math.Min(atOnce, x.Length - first), start = first * points;
            for (int place = 0; place < count * points && located is null; place++)
            {
                (double east, double north) = Point(x, y, points, start + place);
                kriger.Load(_origin.Points, _origin.Columns, 0, place, 1);
                rows.Place(east, north, kriger.Points, kriger.Columns, place);
            }

            if (located is not null)
            {
                kriger.Load(located.Points, located.Columns, start, 0, count * points);
            }

            (double Mean, double Sd) At(int place) =>
                (located ?? _origin).Restore(located is null ? 0 : start + place, kriger.Means[place], kriger.Variances[place]);

            if (sd.IsEmpty && !_origin.NeedsSd)
            {
                kriger.KrigeMeans();
            }
            else
            {
                kriger.Krige();
            }

            for (int query = first, place = 0; query < first + count; query++, place += points)
            {
                (mean[query], double spread) = At(place);
                if (!sd.IsEmpty)
                {
                    sd[query] = spread;
                }

                if (!slopeX.IsEmpty)
                {
                    slopeX[query] = (At(place + 1).Mean - At(place + 2).Mean) / (2 * _step);
                    slopeY[query] = (At(place + 3).Mean - At(place + 4).Mean) / (North(y[query], 1) - North(y[query], -1));
                }
            }
        }
    }

    private (double X, double Y) Point(ReadOnlySpan<double> x, ReadOnlySpan<double> y, int points, int index)
    {
        (int query, (int east, int north)) = (index / points, Stencil[index % points]);
        return (x[query] + (east * _step), North(y[query], north));
    }

    /// <summary>The way that serves every model, and allocates.</summary>
    private LiveTargets Locate(LiveRows rows, ReadOnlySpan<double> x, ReadOnlySpan<double> y, int points)
    {
        (double[] east, double[] north) = (new double[x.Length * points], new double[x.Length * points]);
        for (int index = 0; index < east.Length; index++)
        {
            (east[index], north[index]) = Point(x, y, points, index);
        }

        var located = new LiveTargets(_frame, new Sites(east, north, _crs), default, default, Execution.Default.Serial);
        located.Follow(rows.Data);
        located.Expect(rows, Execution.Default.Serial);
        return located;
    }

    /// <summary>A difference stops at a pole.</summary>
    private double North(double y, int steps) => _crs.IsGeographic && steps != 0
        ? Math.Clamp(y + (steps * _step), -90, 90)
        : y + (steps * _step);
}
