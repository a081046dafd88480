using System.Numerics;
using System.Runtime.Intrinsics;
using Centile.Geometry;

namespace Centile.Dose.Photons;

/// <summary>
/// The pencil beam dose of fixed directions as a function of a plan's variables, and its gradient. There is no
/// influence matrix: each direction's fluence is convolved once, and each point reads the result through a tap.
/// </summary>
internal sealed class PencilBeams
{
    private const int PointsPerTask = 1024;

    private readonly IFluenceSource source;
    private readonly (BeamFrame Frame, PencilConvolver Convolver)[] directions;
    private readonly Vector4[][] maps;
    private readonly Vector4[][] byMaps;
    private readonly float[][] fluences;
    private readonly float[][] scratch;
    private double[] convolved = [];

    public PencilBeams(
        SvdEngine engine,
        IEnumerable<(BeamFrame Frame, FluenceLayout Layout)> directions,
        IFluenceSource source
    )
    {
        Engine = engine;
        Dictionary<FluenceLayout, PencilConvolver> convolvers = directions
            .Select(direction => direction.Layout)
            .Distinct()
            .ToDictionary(layout => layout, engine.Convolver);
        this.directions = [.. directions.Select(direction => (direction.Frame, convolvers[direction.Layout]))];
        this.source = source;
        maps = Array.ConvertAll(this.directions, direction => new Vector4[direction.Convolver.Nodes]);
        fluences = Array.ConvertAll(this.directions, direction => new float[direction.Convolver.Layout.Count]);
        byMaps = engine.Workers.Scratch(() => new Vector4[maps.Max(map => map.Length)]);
        scratch = engine.Workers.Scratch(() =>
            new float[this.directions.Max(direction => direction.Convolver.ScratchLength)]
        );
    }

    public SvdEngine Engine { get; }

    public int Count => directions.Length;

    /// <summary>For each direction, a tap for each point.</summary>
    public PencilTap[][] Taps(Vec3[] pointsMm) => Engine.Taps(directions, pointsMm);

    /// <summary>The doses at the <paramref name="wanted"/> taps of each direction.</summary>
    public void Compute(double[] variables, PencilTap[][] taps, int[] wanted, float[] dosesGy)
    {
        Convolve(variables);
        int points = wanted.Length;
        Engine.Workers.For((points + PointsPerTask - 1) / PointsPerTask, task =>
        {
            int first = task * PointsPerTask;
            int count = Math.Min(PointsPerTask, points - first);
            Span<Vector4> sums = stackalloc Vector4[count];
            for (int direction = 0; direction < Count; direction++)
            {
                int width = directions[direction].Convolver.X.NodesMm.Length;
                Gather(maps[direction], width, taps[direction], wanted.AsSpan(first, count), sums);
            }

            for (int point = 0; point < count; point++)
                dosesGy[first + point] = Vector4.Sum(sums[point]);
        });
    }

    /// <summary>At the variables last computed.</summary>
    public void AddGradient(PencilTap[][] taps, int[] wanted, float[] byDose, double[] gradient)
    {
        // Most points are inside their levels and have no slope.
        (int Tap, float Slope)[] sloped = [.. wanted.Zip(byDose).Where(point => point.Second != 0)];
        if (sloped.Length == 0)
            return;
        Engine.Workers.For(Count, (direction, worker) =>
        {
            PencilConvolver convolver = directions[direction].Convolver;
            Span<Vector4> byMap = byMaps[worker].AsSpan(0, convolver.Nodes);
            byMap.Clear();
            Scatter(byMap, convolver.X.NodesMm.Length, taps[direction], sloped);
            convolver.ConvolveTransposed(byMap, scratch[worker], fluences[direction]);
        });
        for (int direction = 0; direction < Count; direction++)
            source.AddGradient(convolved, direction, fluences[direction], gradient);
    }

    private static void Gather(Vector4[] map, int width, PencilTap[] taps, ReadOnlySpan<int> wanted, Span<Vector4> sums)
    {
        for (int point = 0; point < wanted.Length; point++)
        {
            ref readonly PencilTap tap = ref taps[wanted[point]];
            sums[point] = Vector4.MultiplyAddEstimate(
                tap.Weights,
                PencilConvolver.Read(map, width, tap.Node, tap.AlongX, tap.AlongY).AsVector4(),
                sums[point]
            );
        }
    }

    private static void Scatter(Span<Vector4> byMap, int width, PencilTap[] taps, (int, float)[] sloped)
    {
        foreach ((int point, float slope) in sloped)
        {
            ref readonly PencilTap tap = ref taps[point];
            Vector4 all = tap.Weights * slope;
            Vector4 far = all * tap.AlongY;
            Vector4 near = all - far;
            Span<Vector4> nearRow = byMap.Slice(tap.Node, 2);
            Span<Vector4> farRow = byMap.Slice(tap.Node + width, 2);
            Vector4 after = new(tap.AlongX);
            Vector4 before = Vector4.One - after;
            nearRow[0] = Vector4.MultiplyAddEstimate(near, before, nearRow[0]);
            nearRow[1] = Vector4.MultiplyAddEstimate(near, after, nearRow[1]);
            farRow[0] = Vector4.MultiplyAddEstimate(far, before, farRow[0]);
            farRow[1] = Vector4.MultiplyAddEstimate(far, after, farRow[1]);
        }
    }

    /// <summary>Several sets of points usually ask for the same variables in turn.</summary>
    private void Convolve(double[] variables)
    {
        if (variables.AsSpan().SequenceEqual(convolved))
            return;
        Engine.Workers.For(Count, (direction, worker) =>
        {
            Array.Clear(fluences[direction]);
            source.AddFluence(variables, direction, fluences[direction]);
            directions[direction].Convolver.Convolve(fluences[direction], scratch[worker], maps[direction]);
        });
        convolved = [.. variables];
    }
}
