using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Centile.Courses;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose.Protons;

/// <summary>The pencil beam doses at fixed points in a set of scenarios, and their transpose.</summary>
internal sealed class PencilBeamOperator : IDoseOperator
{
    private const int ChunkPoints = PencilBeamModel.ChunkPoints;

    // One point's scenarios lie a whole row apart, so a chunk's doses gather in a tile and leave it in runs.
    private const int TileStride = ChunkPoints + 16;

    private readonly PencilBeamModel model;
    private readonly Vec3[] pointsMm;
    private readonly ScenarioSet scenarios;
    private readonly Workers workers;
    private readonly int pointCount,
        scenarioCount;
    private readonly FieldPoint[][][] seenByChunk;
    private readonly TableReader[] readers;
    private readonly ReaderScratch[] scratches;
    private readonly float[][] tiles;

    public PencilBeamOperator(PencilBeamModel model, Vec3[] pointsMm, ScenarioSet scenarios, Workers workers)
    {
        (this.model, this.workers, pointCount, scenarioCount) = (model, workers, pointsMm.Length, scenarios.Count);
        (this.pointsMm, this.scenarios) = (pointsMm, scenarios);
        seenByChunk = model.See(pointsMm, scenarios.RangeErrors.Max());
        readers = [.. model.Fields.Select(field => new TableReader(field, scenarios))];
        int patchNodes = model.Fields.Select(field => field.Axes.PlaneSize).DefaultIfEmpty().Max();
        scratches = workers.Scratch(() => new ReaderScratch(scenarios, patchNodes));
        tiles = workers.Scratch(() => new float[TileStride * scenarioCount]);
    }

    public void Compute(double[] variables, float[] dosesGy)
    {
        model.Build(variables);
        workers.For(seenByChunk.Length, (chunk, worker) => ComputeChunk(chunk, worker, dosesGy));
    }

    public IDoseOperator At(int[] points) =>
        new PencilBeamOperator(model, [.. points.Select(point => pointsMm[point])], scenarios, workers);

    public void AddGradient(float[] doseGradient, double[] gradient)
    {
        // Each field has a table of its own to add to, so the order of the sums does not depend on the threads.
        int[] largestFirst =
        [
            .. Enumerable
                .Range(0, model.Fields.Count)
                .OrderByDescending(field => seenByChunk.Sum(chunk => chunk[field].Length)),
        ];
        workers.For(largestFirst.Length, (task, worker) => Scatter(largestFirst[task], worker, doseGradient));
        ProtonField.AddGradient(model.Fields, gradient, workers);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputeChunk(int chunk, int worker, float[] dosesGy)
    {
        ReaderScratch.Parts scratch = scratches[worker].Open();
        Span<Vector128<float>> sums = scratch.Sums;
        float[] tile = tiles[worker];
        Span<int> next = stackalloc int[readers.Length];
        int first = chunk * ChunkPoints,
            count = Math.Min(ChunkPoints, pointCount - first);
        for (int point = 0; point < count; point++)
        {
            for (int field = 0; field < readers.Length; field++)
            {
                FieldPoint[] seen = seenByChunk[chunk][field];
                if (next[field] < seen.Length && seen[next[field]].Index == first + point)
                    readers[field].Read(seen[next[field]++], ref scratch);
            }

            for (int scenario = 0; scenario < sums.Length; scenario++)
                (tile[scenario * TileStride + point], sums[scenario]) = (Vector128.Sum(sums[scenario]), default);
        }

        for (int scenario = 0; scenario < scenarioCount; scenario++)
            tile.AsSpan(scenario * TileStride, count).CopyTo(dosesGy.AsSpan(scenario * pointCount + first));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter(int field, int worker, float[] doseGradient)
    {
        ReaderScratch.Parts scratch = scratches[worker].Open();
        Span<float> slopes = tiles[worker].AsSpan(0, scenarioCount),
            table = model.Fields[field].TableGradient.Span;
        table.Clear();
        foreach (FieldPoint[][] chunk in seenByChunk)
        {
            foreach (ref readonly FieldPoint point in chunk[field].AsSpan())
            {
                for (int scenario = 0; scenario < slopes.Length; scenario++)
                    slopes[scenario] = doseGradient[scenario * pointCount + point.Index];
                if (TensorPrimitives.SumOfMagnitudes<float>(slopes) != 0)
                    readers[field].Scatter(point, slopes, table, ref scratch);
            }
        }
    }
}
