using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Centile.Numerics;
using Centile.Uncertainty;

namespace Centile.Dose.Protons;

/// <summary>Reads one field's table at a point for every scenario, and does the transpose. One for each thread.</summary>
/// <remarks>
/// All shifts of a point share its depth. So for each range error the table is first interpolated in depth, over the
/// small patch of (u, v) that the shifts cover. Each shift then takes 4 × 4 nodes of the patch, with the weights
/// B + (δ/2) B″ on each axis: B is the cubic B-spline, and the second term widens the spots by the variance δ.
/// </remarks>
internal sealed class TableReader
{
    private readonly TableAxes axes;
    private readonly Vector3[] shiftsMm;
    private readonly Vector3 reachMm;
    private readonly float[] depthFactors;
    private readonly Stencil[] stencils;
    private readonly Vector2 perSourceMm, firstNode;
    private readonly float nodesPerMm;
    private float[] patch = [];
    private int firstOffset, width, height;

    public TableReader(ProtonField field, ScenarioGrid scenarios)
    {
        axes = field.Axes;
        shiftsMm = [.. scenarios.ShiftsMm.Select(field.Fan.Frame.Rotate).Select(shift => new Vector3((float)shift.X, (float)shift.Y, (float)shift.Z))];
        reachMm = shiftsMm.Select(Vector3.Abs).Aggregate(Vector3.Max);
        depthFactors = [.. scenarios.RangeErrors.Select(error => (float)(1 / (1 + error)))];
        stencils = new Stencil[shiftsMm.Length];
        perSourceMm = new((float)(1 / field.Fan.SourceXMm), (float)(1 / field.Fan.SourceYMm));
        nodesPerMm = (float)(1 / axes.SpacingMm);
        firstNode = nodesPerMm * new Vector2((float)axes.FirstUMm, (float)axes.FirstVMm);
    }

    /// <summary>Adds four partial sums for each scenario; their total is its dose.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(in FieldPoint point, ReadOnlySpan<float> table, Span<Vector128<float>> sums)
    {
        if (!Place(point))
            return;
        ref float nodes = ref MemoryMarshal.GetArrayDataReference(patch);
        nuint row = (nuint)width;
        for (int range = 0; range < depthFactors.Length; range++)
        {
            if (DepthTaps(point.Depth, depthFactors[range]) is not var (shallow, deep, weights))
                continue;
            FillPatch(table[shallow..], table[deep..], weights);
            Span<Vector128<float>> ofRange = sums.Slice(range * stencils.Length, stencils.Length);
            for (int shift = 0; shift < ofRange.Length; shift++)
            {
                ref Stencil stencil = ref stencils[shift];
                ref float corner = ref Unsafe.Add(ref nodes, stencil.Offset);
                Vector128<float> upper = Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref corner, row), stencil.Row1, Vector128.LoadUnsafe(ref corner) * stencil.Row0);
                Vector128<float> lower = Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref corner, 2 * row), stencil.Row2, ofRange[shift]);
                ofRange[shift] = Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref corner, 3 * row), stencil.Row3, upper + lower);
            }
        }
    }

    /// <summary>Adds each scenario's slope times its weights to the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scatter(in FieldPoint point, ReadOnlySpan<float> slopes, Span<float> table)
    {
        if (!Place(point))
            return;
        ref float nodes = ref MemoryMarshal.GetArrayDataReference(patch);
        for (int range = 0; range < depthFactors.Length; range++)
        {
            ReadOnlySpan<float> ofRange = slopes.Slice(range * stencils.Length, stencils.Length);
            if (!ofRange.ContainsAnyExcept(0) || DepthTaps(point.Depth, depthFactors[range]) is not var (shallow, deep, weights))
                continue;
            patch.AsSpan(0, width * height).Clear();
            for (int shift = 0; shift < ofRange.Length; shift++)
            {
                ref Stencil stencil = ref stencils[shift];
                Vector128<float> slope = Vector128.Create(ofRange[shift]);
                AddTo(ref Unsafe.Add(ref nodes, stencil.Offset), slope, stencil.Row0);
                AddTo(ref Unsafe.Add(ref nodes, stencil.Offset + width), slope, stencil.Row1);
                AddTo(ref Unsafe.Add(ref nodes, stencil.Offset + 2 * width), slope, stencil.Row2);
                AddTo(ref Unsafe.Add(ref nodes, stencil.Offset + 3 * width), slope, stencil.Row3);
            }

            AddPatch(table[shallow..], weights.X);
            AddPatch(table[(shallow + axes.PlaneStride)..], weights.Y);
            AddPatch(table[deep..], weights.Z);
            AddPatch(table[(deep + axes.PlaneStride)..], weights.W);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTo(ref float nodes, Vector128<float> slope, Vector128<float> weights) =>
        Vector128.MultiplyAddEstimate(slope, weights, Vector128.LoadUnsafe(ref nodes)).StoreUnsafe(ref nodes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Spline(Vector128<float> t, Vector128<float> constant, Vector128<float> linear)
    {
        Vector128<float> sum = Vector128.MultiplyAddEstimate(t, Vector128.Create(-1f / 6, 0.5f, -0.5f, 1f / 6), Vector128.Create(0.5f, -1, 0.5f, 0));
        return Vector128.MultiplyAddEstimate(t, Vector128.MultiplyAddEstimate(t, sum, linear), constant);
    }

    /// <summary>Finds the patch and each shift's stencil in it. False when the patch misses the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Place(in FieldPoint point)
    {
        Vector2 lateral = point.BeamMm.AsVector128().AsVector2(), shrink = Vector2.One / (Vector2.One + point.BeamMm.Z * perSourceMm);
        Vector2 centre = lateral * shrink * nodesPerMm - firstNode;
        Vector2 reach = (new Vector2(reachMm.X, reachMm.Y) + reachMm.Z * Vector2.Abs(lateral) * perSourceMm * shrink) * shrink * (1.03f * nodesPerMm) + new Vector2(1e-3f);
        int firstU = Math.Max(0, (int)(centre.X - reach.X) - 1), endU = Math.Min(axes.CountU, (int)(centre.X + reach.X) + 3);
        int firstV = Math.Max(0, (int)(centre.Y - reach.Y) - 1), endV = Math.Min(axes.CountV, (int)(centre.Y + reach.Y) + 3);
        if (endU - firstU < 4 || endV - firstV < 4)
            return false;
        (width, height) = ((endU - firstU + 3) & ~3, endV - firstV);
        firstU = Math.Min(firstU, axes.CountU - width);
        firstOffset = firstV * axes.CountU + firstU;
        if (patch.Length < width * height)
            patch = new float[2 * width * height];

        Vector128<float> half = Vector128.Create(point.ExtraVariance / 2);
        Vector128<float> constant = Vector128.Create(1f / 6, 2f / 3, 1f / 6, 0) + half * Vector128.Create(1f, -2, 1, 0);
        Vector128<float> linear = Vector128.Create(-0.5f, 0, 0.5f, 0) + half * Vector128.Create(-1f, 3, -3, 1);
        Vector2 corner = firstNode + new Vector2(firstU + 1, firstV + 1);
        for (int i = 0; i < stencils.Length; i++)
        {
            Vector3 moved = point.BeamMm + shiftsMm[i];
            shrink = Vector2.One / (Vector2.One + moved.Z * perSourceMm);
            Vector128<float> at = (moved.AsVector128().AsVector2() * shrink * nodesPerMm - corner).AsVector128(), whole = Vector128.Floor(at), t = at - whole;
            Vector128<int> node = Vector128.ConvertToInt32Native(whole);
            bool isInside = (uint)node[0] <= (uint)(width - 4) && (uint)node[1] <= (uint)(height - 4);

            // The spots' fluence thins with the spread of the fan.
            Vector128<float> alongU = Spline(Vector128.Create(t[0]), constant, linear) * (isInside ? shrink.X * shrink.Y : 0);
            Vector128<float> alongV = Spline(Vector128.Create(t[1]), constant, linear);
            ref Stencil stencil = ref stencils[i];
            (stencil.Row0, stencil.Row1, stencil.Row2, stencil.Row3) = (alongU * alongV[0], alongU * alongV[1], alongU * alongV[2], alongU * alongV[3]);
            stencil.Offset = isInside ? node[1] * width + node[0] : 0;
        }

        return true;
    }

    /// <summary>Where the patch starts in the planes just above the two depths, and the weights of those and the next planes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Shallow, int Deep, Vector4 Weights)? DepthTaps(WaterDepth depth, float factor)
    {
        float last = axes.Rows - 1, shallow = axes.RowOf(depth.ShallowMm * factor), deep = Math.Min(last, axes.RowOf(depth.DeepMm * factor));
        if (shallow >= last)
            return null;
        int above = (int)shallow, below = Math.Min((int)deep, axes.Rows - 2);
        float near = shallow - above, far = deep - below, rest = 1 - depth.DeepShare;
        return (
            above * axes.PlaneStride + firstOffset,
            below * axes.PlaneStride + firstOffset,
            new Vector4(rest * (1 - near), rest * near, depth.DeepShare * (1 - far), depth.DeepShare * far));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillPatch(ReadOnlySpan<float> shallow, ReadOnlySpan<float> deep, Vector4 weights)
    {
        int span = axes.PlaneStride + (height - 1) * axes.CountU + width;
        ref float a = ref MemoryMarshal.GetReference(shallow[..span]), c = ref MemoryMarshal.GetReference(deep[..span]);
        ref float b = ref Unsafe.Add(ref a, axes.PlaneStride), d = ref Unsafe.Add(ref c, axes.PlaneStride), nodes = ref MemoryMarshal.GetArrayDataReference(patch);
        Vector128<float> ofA = Vector128.Create(weights.X), ofB = Vector128.Create(weights.Y), ofC = Vector128.Create(weights.Z), ofD = Vector128.Create(weights.W);
        nuint columns = (nuint)width, stride = (nuint)axes.CountU, count = columns * (nuint)height;
        for (nuint to = 0, line = 0; to < count; line += stride)
        {
            for (nuint from = line; from < line + columns; from += 4, to += 4)
            {
                Vector128<float> sum = Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref a, from), ofA, Vector128.LoadUnsafe(ref b, from) * ofB);
                sum = Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref c, from), ofC, sum);
                Vector128.MultiplyAddEstimate(Vector128.LoadUnsafe(ref d, from), ofD, sum).StoreUnsafe(ref nodes, to);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPatch(Span<float> plane, float weight)
    {
        for (int line = 0; line < height; line++)
            ShortRows.AddScaled(patch.AsSpan(line * width, width), weight, plane[(line * axes.CountU)..]);
    }

    private struct Stencil
    {
        public Vector128<float> Row0, Row1, Row2, Row3;
        public int Offset;
    }
}
