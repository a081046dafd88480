using System.Numerics;
using System.Numerics.Tensors;
using Centile.Delivery;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>
/// One beam under a set of shifts. To the beam a shift is a sideways move of its spots, so it only changes the weights
/// of the nodes.
/// </summary>
internal sealed class SpotField
{
    private readonly (int Variable, int Slot, float Weight)[] taps;

    public SpotField(SpotLibrary library, PbsBeam beam, int firstVariable, Vec3[] shiftsMm)
    {
        ProtonFan fan = library.LatticeOf(beam, beam.Layers[0]).Source.Fan;
        Vec3[] inBeamMm = Array.ConvertAll(shiftsMm, fan.Frame.Rotate);
        (double X, double Y)[] distinctMm = [.. inBeamMm.Select(Sideways).Distinct()];
        Shifts =
        [
            .. inBeamMm.Select(shift => (Array.IndexOf(distinctMm, Sideways(shift)), (float)(1 / fan.Spread(shift.Z)))),
        ];
        Width = PackedMatrix.RoundUp(distinctMm.Length, Vector<float>.Count);

        OrderedDictionary<SpotNode, int> nodes = [];
        List<(int, int, float)> found = [];
        int variable = firstVariable;
        foreach (EnergyLayer layer in beam.Layers)
        {
            SpotLattice lattice = library.LatticeOf(beam, layer);
            foreach (Spot spot in layer.Spots)
            {
                for (int place = 0; place < distinctMm.Length; place++)
                {
                    double xMm = spot.XMm - distinctMm[place].X;
                    double yMm = spot.YMm - distinctMm[place].Y;
                    foreach ((int column, int line, float weight) in lattice.Blend(xMm, yMm))
                    {
                        nodes.TryAdd(new(lattice, column, line), 0, out int node);
                        found.Add((variable, node * Width + place, weight));
                    }
                }

                variable++;
            }
        }

        Nodes = [.. nodes.Keys];
        taps = [.. found];
    }

    public SpotNode[] Nodes { get; }

    /// <summary>The length of a row, which has a place for each sideways move.</summary>
    public int Width { get; }

    /// <summary>For each shift, its place in a row, and what its part along the beam does to the fluence.</summary>
    public (int Place, float Factor)[] Shifts { get; }

    /// <summary>Writes each node's row of MU.</summary>
    public void Spread(double[] mu, Span<float> nodeRows)
    {
        nodeRows.Clear();
        foreach ((int variable, int slot, float weight) in taps)
            nodeRows[slot] += weight * (float)mu[variable];
    }

    /// <summary>
    /// The transpose of <see cref="Spread"/>, for the sum of several sets of rows. It uses the first for that sum.
    /// </summary>
    public void AddGradient(float[][] nodeRows, double[] gradient)
    {
        foreach (float[] rows in nodeRows.Skip(1))
            TensorPrimitives.Add(nodeRows[0], rows, nodeRows[0]);
        foreach ((int variable, int slot, float weight) in taps)
            gradient[variable] += weight * nodeRows[0][slot];
    }

    /// <summary>
    /// Rounded, so that shifts that differ only along the beam share a place. Adding 0 turns −0 to 0.
    /// </summary>
    private static (double X, double Y) Sideways(Vec3 inBeamMm) =>
        (Math.Round(inBeamMm.X, 2) + 0, Math.Round(inBeamMm.Y, 2) + 0);
}
