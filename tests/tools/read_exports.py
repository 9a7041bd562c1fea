"""Reads what ns-export wrote of a rigid rotation about z, with VTK's own readers and with meshio."""
import os
import sys
import xml.etree.ElementTree as xml

import meshio
import numpy
import vtk
from vtk.util.numpy_support import vtk_to_numpy

name, dim, size, times = sys.argv[1], int(sys.argv[2]), float(sys.argv[3]), [float(t) for t in sys.argv[4:]]
cell_type = {2: (vtk.VTK_QUADRATIC_TRIANGLE, "triangle6"), 3: (vtk.VTK_QUADRATIC_TETRA, "tetra10")}[dim]


def check(x, data):
    assert abs(data["velocity"] - numpy.stack([-x[:, 1], x[:, 0], 0 * x[:, 0]], 1)).max() < 2e-2
    assert abs(numpy.median(data["vorticity"].reshape(len(x), -1)[:, -1]) - 2) < 2e-2
    assert {"pressure", "dual_velocity", "dual_pressure"} <= set(data)


def check_grid(grid):
    assert grid.GetCellType(0) == cell_type[0]
    data = grid.GetPointData()
    arrays = {data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)) for i in range(data.GetNumberOfArrays())}
    check(vtk_to_numpy(grid.GetPoints().GetData()), arrays)
    sizes = vtk.vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    total = abs(vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray("Area" if dim == 2 else "Volume"))).sum()
    assert abs(total / size - 1) < 0.02, total


pieces = xml.parse(name + ".pvd").findall(".//DataSet")
assert numpy.allclose([float(piece.get("timestep")) for piece in pieces], times)
for piece in pieces:
    path = os.path.join(os.path.dirname(name), piece.get("file"))
    reader = vtk.vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    check_grid(reader.GetOutput())
    mesh = meshio.read(path)
    check(mesh.points, mesh.point_data)

with meshio.xdmf.TimeSeriesReader(name + ".xdmf") as series:
    points, cells = series.read_points_cells()
    assert cells[0].type == cell_type[1] and series.num_steps == len(times)
    for step, time in enumerate(times):
        t, data, _ = series.read_data(step)
        assert abs(t - time) < 1e-12
        check(points, data)

if hasattr(vtk, "vtkXdmfReader"):  # ParaView's VTK has it, and Debian's plain one does not
    reader = vtk.vtkXdmfReader()
    reader.SetFileName(name + ".xdmf")
    reader.UpdateTimeStep(times[-1])
    check_grid(reader.GetOutputDataObject(0))

for path in ("marks.vtu", "marks.xdmf"):
    cell_data = meshio.read(path).cell_data
    assert cell_data["marks"][0][cell_data["indicator"][0].argmax()] >= 1
assert cell_type[1] in meshio.read("marks.msh").cells_dict
