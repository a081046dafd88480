using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Centile.Courses;
using Centile.Geometry;

namespace Centile.Dose.Protons;

/// <summary>
/// A <see cref="TableReader"/> for a single scenario. No other shift shares a patch, so it goes straight to the table.
/// </summary>
internal sealed class OneScenarioReader
{
    private readonly TableAxes axes;
    private readonly Vector3 shiftMm;
    private readonly float depthFactor;
    private readonly Vector2 perSourceMm;
    private readonly Vector2 firstNode;
    private readonly float nodesPerMm;

    public OneScenarioReader(ProtonField field, Scenario scenario)
    {
        axes = field.Axes;
        Vec3 shift = field.Fan.Frame.Rotate(scenario.ShiftMm);
        shiftMm = new((float)shift.X, (float)shift.Y, (float)shift.Z);
        depthFactor = (float)(1 / (1 + scenario.RangeError));
        perSourceMm = new((float)(1 / field.Fan.SourceXMm), (float)(1 / field.Fan.SourceYMm));
        nodesPerMm = (float)(1 / axes.SpacingMm);
        firstNode = nodesPerMm * new Vector2((float)axes.FirstUMm, (float)axes.FirstVMm);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Read(in FieldPoint point, ReadOnlySpan<float> table)
    {
        if (!Place(point, out Tap tap))
            return 0;
        Vector128<float> shallow =
            Rows(table, tap.Shallow, tap.AlongV) * tap.InDepth.X
            + Rows(table, tap.Shallow + axes.PlaneStride, tap.AlongV) * tap.InDepth.Y;
        Vector128<float> deep =
            Rows(table, tap.Deep, tap.AlongV) * tap.InDepth.Z
            + Rows(table, tap.Deep + axes.PlaneStride, tap.AlongV) * tap.InDepth.W;
        return Vector128.Sum((shallow + deep) * tap.AlongU);
    }

    /// <summary>Adds the slope times the point's weights to the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scatter(in FieldPoint point, float slope, Span<float> table)
    {
        if (!Place(point, out Tap tap))
            return;
        Vector128<float> alongU = tap.AlongU * slope;
        AddRows(table, tap.Shallow, alongU * tap.InDepth.X, tap.AlongV);
        AddRows(table, tap.Shallow + axes.PlaneStride, alongU * tap.InDepth.Y, tap.AlongV);
        AddRows(table, tap.Deep, alongU * tap.InDepth.Z, tap.AlongV);
        AddRows(table, tap.Deep + axes.PlaneStride, alongU * tap.InDepth.W, tap.AlongV);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<float> Rows(ReadOnlySpan<float> table, int corner, Vector4 alongV)
    {
        nuint row = (nuint)axes.CountU;
        ref readonly float nodes = ref table.Slice(corner, 3 * axes.CountU + 4)[0];
        return Vector128.LoadUnsafe(in nodes) * alongV.X
            + Vector128.LoadUnsafe(in nodes, row) * alongV.Y
            + (Vector128.LoadUnsafe(in nodes, 2 * row) * alongV.Z + Vector128.LoadUnsafe(in nodes, 3 * row) * alongV.W);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddRows(Span<float> table, int corner, Vector128<float> alongU, Vector4 alongV)
    {
        nuint row = (nuint)axes.CountU;
        ref float nodes = ref table.Slice(corner, 3 * axes.CountU + 4)[0];
        (Vector128.LoadUnsafe(ref nodes) + alongU * alongV.X).StoreUnsafe(ref nodes);
        (Vector128.LoadUnsafe(ref nodes, row) + alongU * alongV.Y).StoreUnsafe(ref nodes, row);
        (Vector128.LoadUnsafe(ref nodes, 2 * row) + alongU * alongV.Z).StoreUnsafe(ref nodes, 2 * row);
        (Vector128.LoadUnsafe(ref nodes, 3 * row) + alongU * alongV.W).StoreUnsafe(ref nodes, 3 * row);
    }

    /// <summary>False when the point misses the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Place(in FieldPoint point, out Tap tap)
    {
        tap = default;
        Vector3 beamMm = point.BeamMm + shiftMm;
        Vector2 shrink = Vector2.One / (Vector2.One + beamMm.Z * perSourceMm);
        Vector2 at = new Vector2(beamMm.X, beamMm.Y) * shrink * nodesPerMm - firstNode;
        if (!(at.X >= 1 && at.Y >= 1 && at.X < axes.CountU - 2 && at.Y < axes.CountV - 2))
            return false;
        (int u, int v) = (float.ConvertToIntegerNative<int>(at.X), float.ConvertToIntegerNative<int>(at.Y));
        if (axes.PlanesAt(point.Depth, depthFactor, (v - 1) * axes.CountU + u - 1) is not var (shallow, deep, inDepth))
            return false;

        // The spots' fluence thins with the spread of the fan.
        Vector128<float> alongU = new WidenedSpline(point.ExtraVariance.X).WeightsAt(at.X - u) * (shrink.X * shrink.Y);
        tap = new(
            shallow,
            deep,
            inDepth,
            alongU,
            new WidenedSpline(point.ExtraVariance.Y).WeightsAt(at.Y - v).AsVector4()
        );
        return true;
    }

    /// <summary>Where a point's 4 × 4 nodes start in the planes above its two depths, and their weights.</summary>
    private readonly record struct Tap(int Shallow, int Deep, Vector4 InDepth, Vector128<float> AlongU, Vector4 AlongV);
}
