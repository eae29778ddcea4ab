using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Kriges points of the caller's choice into its spans, with gradients by central differences, and allocates nothing.</summary>
internal sealed class LiveQueries
{
    /// <summary>Half the width of a difference, in ranges. It balances the rounding of singles against the map's curvature.</summary>
    private const double RelativeStep = 2e-3;

    private const double MetresPerDegree = CoordinateSystem.EarthRadius * Math.PI / 180;

    /// <summary>A query's point, and those of its differences, in steps.</summary>
    private static readonly (int X, int Y)[] Stencil = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)];

    /// <summary>One point at the map's time, which every query starts from.</summary>
    private readonly LiveTargets _origin;
    private readonly bool _isGeographic;
    private readonly double _step;

    /// <param name="frame">The first sensors.</param>
    /// <param name="origin">One site in the caller's system, at the map's time.</param>
    public LiveQueries(StandardizedData frame, Sites origin)
    {
        (CoordinateSystem own, CoordinateSystem given) = (frame.Space.Crs, origin.Crs);
        double metres = own.IsGeographic ? 1 : own.MetresPerUnit ?? 1, range = frame.Model.Structures.Min(one => one.Range * one.Ratio);
        (_origin, _isGeographic) = (new(frame, origin, new float[1], default, Execution.Default), given.IsGeographic);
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
        for (int first = 0; first < x.Length; first += atOnce)
        {
            rows.Place(x[first], y[first], _origin.Points, _origin.Columns, 0);
            PatchKriger kriger = method.Around(_origin.Points, 0);
            int count = Math.Min(atOnce, x.Length - first);
            for (int place = 0; place < count * points; place++)
            {
                (int query, (int east, int north)) = (first + (place / points), Stencil[place % points]);
                kriger.Load(_origin.Points, _origin.Columns, 0, place, 1);
                rows.Place(x[query] + (east * _step), North(y[query], north), kriger.Points, kriger.Columns, place);
            }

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
                (mean[query], double spread) = At(kriger, place);
                if (!sd.IsEmpty)
                {
                    sd[query] = spread;
                }

                if (!slopeX.IsEmpty)
                {
                    slopeX[query] = (At(kriger, place + 1).Mean - At(kriger, place + 2).Mean) / (2 * _step);
                    slopeY[query] = (At(kriger, place + 3).Mean - At(kriger, place + 4).Mean) / (North(y[query], 1) - North(y[query], -1));
                }
            }
        }
    }

    private (double Mean, double Sd) At(PatchKriger kriger, int place) => _origin.Restore(kriger.Means[place], kriger.Variances[place]);

    /// <summary>A difference stops at a pole.</summary>
    private double North(double y, int steps) => _isGeographic && steps != 0
        ? Math.Clamp(y + (steps * _step), -90, 90)
        : y + (steps * _step);
}
