using System.Numerics;
using Centile.Geometry;

namespace Centile.Delivery;

/// <summary>What a machine is told to deliver. Metersets are for one fraction.</summary>
public abstract record TreatmentPlan
{
    private protected TreatmentPlan(string machineName, int fractions, PatientPosition position) =>
        (MachineName, Fractions, Position) = (machineName, fractions, position);

    /// <summary>The machine that delivers it, or the name of your own dose model.</summary>
    public string MachineName { get; internal init; }

    /// <summary>How many times it is delivered.</summary>
    public int Fractions { get; internal init; }

    internal PatientPosition Position { get; init; }

    /// <summary>The beams or arcs, in the order of delivery; none for your own dose model.</summary>
    public IReadOnlyList<PlanBeam> ListBeams() =>
        this switch
        {
            PbsPlan protons => [.. protons.Beams.Select(beam => new PlanBeam(beam))],
            PhotonPlan photons => [.. photons.Beams.Select(beam => new PlanBeam(beam))],
            _ => [],
        };
}

/// <summary>One beam or arc of a plan. Angles follow IEC 61217. A saved run's RT Plan has every detail.</summary>
public sealed class PlanBeam
{
    internal PlanBeam(PbsBeam beam)
    {
        (Name, Mu, CouchDegrees, IsocentreMm) = (beam.Name, beam.Mu, beam.CouchDegrees, beam.IsocentreMm.ToVector3());
        (GantryStartDegrees, GantryStopDegrees) = (beam.GantryDegrees, beam.GantryDegrees);
    }

    internal PlanBeam(PhotonBeam beam)
    {
        (Name, Mu, CouchDegrees, IsocentreMm) = (beam.Name, beam.Mu, beam.CouchDegrees, beam.IsocentreMm.ToVector3());
        GantryStartDegrees = beam.ControlPoints[0].GantryDegrees;
        GantryStopDegrees = beam.ControlPoints[^1].GantryDegrees;
    }

    /// <summary>As in the RT Plan.</summary>
    public string Name { get; }

    /// <summary>In one fraction.</summary>
    public double Mu { get; }

    /// <summary>Where the gantry starts.</summary>
    public double GantryStartDegrees { get; }

    /// <summary>Where it stops, which for a fixed beam is where it starts.</summary>
    public double GantryStopDegrees { get; }

    /// <summary>The patient support angle.</summary>
    public double CouchDegrees { get; }

    /// <summary>In patient axes.</summary>
    public Vector3 IsocentreMm { get; }
}
