using System.Numerics.Tensors;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>A node of a layer's lattice.</summary>
internal readonly record struct SpotNode(SpotLattice Lattice, int Column, int Line)
{
    public SpotSource Source => Lattice.Node(Column, Line);
}

/// <summary>
/// The Monte Carlo dose per MU of every lattice node that optimisation asks for, each transported once.
/// </summary>
internal sealed class SpotLibrary
{
    // Over all spots, in single doses. Only some spots end up with weight, so each needs more than its even share.
    private const double Effort = 6;
    private const int LeastHistories = 500;

    // Four bytes an entry, for two to three nodes a spot, and half as much again for the doses at the optimiser's
    // points.
    private const double BytesPerVoxel = 15;

    // A second Gaussian is thin, so its entries follow its protons: 4.4 % of them added 60 % at 8000 histories a node.
    private const double SecondEntriesPerShare = 14;

    // Nodes round the edge count only under large shifts.
    private const double EdgeShare = 0.4;

    private const int NodesPerCheckpoint = 256;

    private readonly MonteCarloEngine engine;
    private readonly Dictionary<(string Beam, double EnergyMeV), SpotLattice> lattices;
    private readonly HashSet<SpotNode> ownNodes;
    private readonly Dictionary<SpotNode, SparseDose> doses = [];
    private readonly List<Sampled> sampled = [];
    private readonly float[] gyPerMeV;
    private readonly double historiesPerSpot;

    /// <summary>
    /// Prepares for the spots of a plan whose MU give about the right dose, and for any plan that keeps some of them.
    /// </summary>
    public SpotLibrary(MonteCarloEngine engine, PbsPlan plan, ProtonMachine machine)
    {
        this.engine = engine;
        var layers = plan
            .Beams.SelectMany(beam => beam.Layers.Select(_ => beam.Name))
            .Zip(LayerSource.Of(plan, machine), (beam, pair) => (Beam: beam, pair.Source, pair.Layer))
            .ToArray();
        lattices = layers
            .DistinctBy(each => (each.Beam, each.Layer.EnergyMeV))
            .ToDictionary(
                each => (each.Beam, each.Layer.EnergyMeV),
                each => new SpotLattice(each.Source, each.Layer, machine)
            );
        ownNodes =
        [
            .. from each in layers
            let lattice = lattices[(each.Beam, each.Layer.EnergyMeV)]
            from spot in each.Layer.Spots
            from node in lattice.Blend(spot.XMm, spot.YMm)
            select new SpotNode(lattice, node.Column, node.Line),
        ];
        historiesPerSpot = Math.Max(
            LeastHistories,
            Effort * engine.HistoriesFor(SpotSource.Of(plan, machine)) / ownNodes.Count
        );
        gyPerMeV =
        [
            .. Enumerable
                .Range(0, Setup.Matter.Grid.Count)
                .Select(voxel => Tally.GyPerMeV(Setup.Matter, Setup.DoseTo, voxel)),
        ];
    }

    /// <summary>The work of the whole library, in single doses, for estimates.</summary>
    public static double Doses => 1.5 * Effort;

    public TransportSetup Setup => engine.Setup;

    /// <summary>
    /// About what the doses of a plan's spots and of the nodes round them take: each fills a rod out to 3.3 SDs.
    /// </summary>
    public static double Bytes(PbsPlan plan, ProtonMachine machine, VoxelGrid grid)
    {
        const double ReachInSds = 3.3;
        double bytes = 0;
        foreach (EnergyLayer layer in plan.Beams.SelectMany(beam => beam.Layers))
        {
            ProtonBeamData data = machine.At(layer.EnergyMeV);
            SpotWidth width = new(data, layer.RangeShifter);
            double AtPeakMm2(SpotGaussian shape) =>
                width.InAir(shape, 0).MeanMm2 + width.InWaterMm2(width.RangeInPatientMm);
            double varianceMm2 = AtPeakMm2(data.Core);
            if (data.Second is { } second)
                varianceMm2 += Math.Min(AtPeakMm2(second.Shape), SecondEntriesPerShare * second.Share * varianceMm2);
            double rodMm3 = Math.PI * ReachInSds * ReachInSds * varianceMm2 * width.RangeInPatientMm;
            bytes += BytesPerVoxel * layer.Spots.Count * rodMm3 / Math.Pow(grid.SpacingMm.X, 3);
        }

        return bytes;
    }

    public SpotLattice LatticeOf(PbsBeam beam, EnergyLayer layer) => lattices[(beam.Name, layer.EnergyMeV)];

    /// <summary>For each node, all of one beam, its dose at the points under each range error.</summary>
    public SparseDose[][] AtPoints(SpotNode[] nodes, Vec3[] pointsMm, double[] rangeErrors)
    {
        Sampled? known = sampled.Find(each =>
            each.PointsMm.SequenceEqual(pointsMm) && each.RangeErrors.SequenceEqual(rangeErrors)
        );
        if (known is null)
        {
            known = new(pointsMm, rangeErrors, []);
            sampled.Add(known);
        }

        SpotNode[] missing = [.. nodes.Where(node => !known.Doses.ContainsKey(node))];
        if (missing.Length > 0)
        {
            RangeReader reader = new(Setup, missing[0].Lattice.Source.Fan, pointsMm, rangeErrors);
            float[][] values = Setup.Workers.Scratch(() => new float[pointsMm.Length * rangeErrors.Length]);
            List<uint>[] entries = Setup.Workers.Scratch(() => new List<uint>());
            SparseDose[][] read = new SparseDose[missing.Length][];
            Setup.Workers.For(missing.Length, (i, worker) =>
                read[i] = reader.Read(doses[missing[i]], RandomOf(missing[i], 1), values[worker], entries[worker])
            );
            foreach ((SpotNode node, SparseDose[] byRange) in missing.Zip(read))
                known.Doses[node] = byRange;
        }

        return [.. nodes.Select(node => known.Doses[node])];
    }

    /// <summary>Transports the nodes that are new, or takes them from the checkpoints.</summary>
    public void Transport(IEnumerable<SpotNode> nodes)
    {
        SpotNode[] missing = [.. nodes.Where(node => !doses.ContainsKey(node))];
        if (missing is [])
            return;
        double DosesOf(SpotNode[] some) => Effort * some.Sum(ShareOfHistories) / ownNodes.Count;
        using WorkSpan work = engine.Start(
            DosesOf(missing),
            doses.Count == 0 ? "Monte Carlo spots" : "Monte Carlo edge spots"
        );
        Checkpoints kept = Setup.Job.Checkpoints;
        (Nozzle Nozzle, List<uint> Entries)?[] scratches = new (Nozzle, List<uint>)?[Setup.Workers.Count];
        foreach (SpotNode[] batch in missing.Chunk(NodesPerCheckpoint))
        {
            // A resumed run asks for the same nodes in the same order, so their count so far names the batch.
            string key = $"spots-{doses.Count}";
            uint[]? words = kept.Load<uint>(key);
            SparseDose[] found = words is null ? Fire(batch, key) : SparseDose.Unpack(words);
            foreach ((SpotNode node, SparseDose dose) in batch.Zip(found))
                doses[node] = dose;
            if (words is not null)
                work.Skip(DosesOf(batch) / DosesOf(missing));
        }

        SparseDose[] Fire(SpotNode[] batch, string key)
        {
            SparseDose[] found = new SparseDose[batch.Length];
            Setup.Workers.For(batch.Length, (i, worker) =>
            {
                (Nozzle nozzle, List<uint> entries) = scratches[worker] ??= (Setup.NewNozzle(), []);
                found[i] = DoseOf(batch[i], nozzle, entries);
                work.Count(DosesOf([batch[i]]));
            });
            if (kept != Checkpoints.None)
                kept.Save(key, SparseDose.Pack(found));
            return found;
        }
    }

    private SparseDose DoseOf(SpotNode node, Nozzle nozzle, List<uint> scratch)
    {
        SpotSource spot = node.Source;
        long histories = (long)(historiesPerSpot * ShareOfHistories(node));
        nozzle.Fire(
            [new(spot, Setup.Stream(StreamUse.Spot, 0), 0, histories, (float)(spot.Protons / histories))],
            Scenario.Nominal
        );
        float[] values = nozzle.Tally.EnergyMeV;
        TensorPrimitives.Multiply(values, gyPerMeV, values);
        RandomStream random = RandomOf(node, 0);
        return new(values, TensorPrimitives.Max<float>(values), ref random, scratch);
    }

    private double ShareOfHistories(SpotNode node) => ownNodes.Contains(node) ? 1 : EdgeShare;

    private RandomStream RandomOf(SpotNode node, int use) => new(node.Source.Key, Setup.Stream(StreamUse.Spot, 1), use);

    /// <summary>The nodes' doses at some points, for each range error.</summary>
    private sealed record Sampled(Vec3[] PointsMm, double[] RangeErrors, Dictionary<SpotNode, SparseDose[]> Doses);
}
