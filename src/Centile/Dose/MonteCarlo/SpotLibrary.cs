using System.Numerics.Tensors;
using Centile.Delivery;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>A node of a layer's lattice.</summary>
internal readonly record struct SpotNode(SpotLattice Lattice, int Column, int Line);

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

    // Nodes round the edge count only under large shifts.
    private const double EdgeShare = 0.4;

    private readonly MonteCarloEngine engine;
    private readonly Dictionary<(string Beam, double EnergyMeV), SpotLattice> lattices;
    private readonly HashSet<SpotNode> ownNodes;
    private readonly Dictionary<SpotNode, SparseDose> doses = [];
    private readonly List<(Vec3[] PointsMm, double[] RangeErrors, Dictionary<SpotNode, SparseDose[]> Doses)> sampled =
    [];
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
    public static double Bytes(PbsPlan plan, ProtonMachine machine, VoxelGrid grid) =>
        plan
            .Beams.SelectMany(beam => beam.Layers)
            .Sum(layer =>
            {
                SpotWidth width = new(machine.At(layer.EnergyMeV), layer.RangeShifter);
                double rodMm3 =
                    Math.PI
                    * 3.3
                    * 3.3
                    * (width.InAirMm2(0) + width.InWaterMm2(width.RangeInPatientMm))
                    * width.RangeInPatientMm;
                return BytesPerVoxel * layer.Spots.Count * rodMm3 / Math.Pow(grid.SpacingMm.X, 3);
            });

    public SpotLattice LatticeOf(PbsBeam beam, EnergyLayer layer) => lattices[(beam.Name, layer.EnergyMeV)];

    /// <summary>For each node, all of one beam, its dose at the points under each range error.</summary>
    public SparseDose[][] AtPoints(SpotNode[] nodes, Vec3[] pointsMm, double[] rangeErrors)
    {
        if (
            sampled
                .Find(each => each.PointsMm.SequenceEqual(pointsMm) && each.RangeErrors.SequenceEqual(rangeErrors))
                .Doses
            is not { } known
        )
            sampled.Add((pointsMm, rangeErrors, known = []));
        SpotNode[] missing = [.. nodes.Where(node => !known.ContainsKey(node))];
        if (missing.Length > 0)
        {
            RangeReader reader = new(Setup, missing[0].Lattice.Source.Fan, pointsMm, rangeErrors);
            (float[] Values, List<uint> Entries)[] scratches = Setup.Workers.Scratch(() =>
                (new float[pointsMm.Length * rangeErrors.Length], new List<uint>())
            );
            Fill(
                known,
                missing,
                (node, worker) =>
                    reader.Read(doses[node], RandomOf(node, 1), scratches[worker].Values, scratches[worker].Entries),
                null
            );
        }

        return [.. nodes.Select(node => known[node])];
    }

    public void Transport(IEnumerable<SpotNode> nodes)
    {
        (Nozzle Nozzle, List<uint> Entries)?[] scratches = new (Nozzle, List<uint>)?[Setup.Workers.Count];
        Fill(
            doses,
            [.. nodes.Where(node => !doses.ContainsKey(node))],
            Compute,
            engine.Reporter(doses.Count == 0 ? "Monte Carlo spots" : "Monte Carlo edge spots")
        );

        SparseDose Compute(SpotNode node, int worker)
        {
            (Nozzle nozzle, List<uint> entries) = scratches[worker] ??= (Setup.NewNozzle(), []);
            SpotSource spot = node.Lattice.Node(node.Column, node.Line);
            long histories = (long)(historiesPerSpot * (ownNodes.Contains(node) ? 1 : EdgeShare));
            nozzle.Fire(
                [new(spot, Setup.Stream(StreamUse.Spot, 0), 0, histories, (float)(spot.Protons / histories))],
                Vec3.Zero,
                0
            );
            float[] values = nozzle.Tally.EnergyMeV;
            TensorPrimitives.Multiply(values, gyPerMeV, values);
            RandomStream random = RandomOf(node, 0);
            return new(values, TensorPrimitives.Max<float>(values), ref random, entries);
        }
    }

    private RandomStream RandomOf(SpotNode node, int use) =>
        new(node.Lattice.Node(node.Column, node.Line).Key, Setup.Stream(StreamUse.Spot, 1), use);

    private void Fill<T>(
        Dictionary<SpotNode, T> known,
        SpotNode[] missing,
        Func<SpotNode, int, T> compute,
        Action<double>? progress
    )
    {
        T[] found = new T[missing.Length];
        int done = 0;
        Setup.Workers.For(missing.Length, (task, worker) =>
        {
            found[task] = compute(missing[task], worker);
            lock (found)
                progress?.Invoke((double)++done / missing.Length);
        });
        foreach ((SpotNode node, T value) in missing.Zip(found))
            known[node] = value;
    }
}
