"""Made-up data under the headings of other programs."""

START = {"start": "2026-03-02 06:00", "timezone": "Europe/Berlin"}


def times(plant, part):
    return [(step["use"], step["time"], step.get("time_each")) for step in plant["parts"][part]]


def orders(plant):
    return [(each["id"], each["quantity"], each.get("after")) for each in plant["orders"]]


def test_odoo(data):
    bills = (
        "Product,Reference,Quantity,BoM Lines/Component,BoM Lines/Quantity,"
        "Operations/Operation,Operations/Sequence,Operations/Work Center,Operations/Manual Duration\n"
        "Rack,v2,2.0,Post,8.0,Weld,100,Booth,12.0\n,,,Bolt,16.0,Paint,100,Cabin,4.0\n,,,Cap,8.0,,,,\n"
        "Post,,1.0,,,Cut,100,Saw,1.5\n"
    )
    production = (
        "Reference,Start,Product,Source,Quantity To Produce,State,Deadline\n"
        "MO/1,2026-03-02 08:00:00,Rack,S0007,3.00,Confirmed,2026-03-09 08:00:00\n"
        "MO/2,2026-03-02 08:00:00,Post,,12.00,Draft,\nMO/3,2026-03-02 08:00:00,Post,,5.00,Cancelled,\n"
    )
    plant = data(bills, production, **START)
    assert times(plant, "Rack") == [("Booth", 0, 12), ("Cabin", 0, 4)]
    assert orders(plant) == [("MO/1", 3, ["MO/2"]), ("MO/2", 12, None)]


def test_odoo_work_orders(data):
    plant = data(
        "Work Order,Manufacturing Order,Work Center,Product,Quantity,Expected Duration,Real Duration,Status\n"
        "Weld,MO/1,Booth,Rack,3,36,40,Finished\nPaint,MO/1,Cabin,Rack,3,12,0,Ready\n"
    )
    assert times(plant, "Rack") == [("Booth", 36, None), ("Cabin", 12, None)]
    assert plant["orders"] == [{"id": "MO/1", "part": "Rack", "quantity": 3, "lot_size": 3, "done": ["Weld"]}]


def test_erpnext(data):
    bills = (
        "ID,Item,Quantity,Item Code (Items),Qty (Items),Operation (Operations),Workstation (Operations),"
        "Operation Time (Operations),Fixed Time (Operations)\n"
        "BOM-Rack-001,Rack,2,Post,8,Weld,Booth,24,0\n,,,,,Paint,Cabin,30,1\nBOM-Post-001,Post,1,Tube,1,Cut,Saw,2,0\n"
    )
    work = (
        "ID,Status,Item To Manufacture,Qty To Manufacture,Manufactured Qty,Expected Delivery Date,"
        "Item Code (Required Items)\n"
        "WO-1,Not Started,Rack,3,0,2026-03-09,Post\n,,,,,,Bolt\nWO-2,In Process,Post,12,5,,Tube\n"
    )
    stations = (
        "Workstation Name,Job Capacity,Start Time (Working Hours),End Time (Working Hours)\n"
        "Booth,2,8:00:00,12:00:00\n,,13:00:00,17:00:00\n"
    )
    holidays = (
        "Holiday List Name,From Date,To Date,Date (Holidays)\nShop,2026-01-01,2026-12-31,2026-04-03\n,,,2026-04-06\n"
    )
    plant = data(bills, work, stations, holidays, **START)
    assert times(plant, "Rack") == [("Booth", 0, 12), ("Cabin", 30, None)]
    assert orders(plant) == [("WO-1", 3, ["WO-2"]), ("WO-2", 7, None)]
    assert plant["resources"]["Booth"] == {"capacity": 2, "calendar": "Booth"}
    booth = plant["calendars"]["Booth"]
    assert ([each["from"] for each in booth["open"]], booth["closed"]) == (
        ["08:00", "13:00"],
        ["2026-04-03", "2026-04-06"],
    )


def test_erpnext_work_orders_with_their_operations(data):
    plant = data(
        "ID,Status,Item To Manufacture,Qty To Manufacture,Operation (Operations),Workstation (Operations),"
        "Operation Time (Operations),Status (Operations)\n"
        "WO-1,In Process,Rack,3,Weld,Booth,36,Completed\n,,,,Paint,Cabin,30,Pending\n"
        "WO-2,Cancelled,Rack,1,Weld,Booth,12,Pending\n"
    )
    assert plant["orders"] == [{"id": "WO-1", "part": "Rack", "quantity": 3, "lot_size": 3, "done": ["Weld"]}]


def test_frepple(data):
    plant = data(
        "name,item,location,type,duration,duration per unit,owner,priority\n"
        "Make rack,Rack,Shop,routing,,,,1\nPaint rack,,Shop,fixed_time,1 00:30:00,,Make rack,20\n"
        "Weld rack,,Shop,time_per,00:10:00,720,Make rack,10\nCut post,Post,Shop,time_per,,00:02:00,,1\n",
        "operation,resource,quantity,skill,setup,name\n"
        "Weld rack,Booth,1,,,\nWeld rack,Crew,1.0,Welding,,\nPaint rack,Cabin,1,,grey,\nCut post,Saws,1,,,\n",
        "operation,item,quantity,type\nWeld rack,Post,-4,start\nPaint rack,Rack,1,end\n",
        "name,item,location,customer,status,quantity,due,priority\n"
        "D1,Rack,Shop,Retail,open,2,2026-03-09 12:00:00,1\nD2,Rack,Shop,Retail,closed,2,2026-03-01 12:00:00,1\n",
        "name,type,maximum,owner,available,setup matrix,setup\nBooth,default,1,,Days,,\n"
        "Cabin,default,1,,,Colours,white\n"
        "Saws,,,,,,\nSaw1,default,1,Saws,,,\nSaw2,default,1,Saws,,,\nCrew,,,,,,\nWelder,,1,Crew,,,\nHand,,1,Crew,,,\n",
        "resource,skill\nWelder,Welding\n",
        "setup matrix,priority,from setup,to setup,duration\nColours,1,,grey,00:20:00\n",
        "calendar,start date,end date,value,monday,tuesday,wednesday,thursday,friday,saturday,sunday,"
        "start time,end time\n"
        "Days,1971-01-01,2030-12-31,1,True,True,False,False,False,False,False,06:00:00,14:00:00\n"
        "Days,2026-04-06,2026-04-07,0,True,True,True,True,True,True,True,00:00:00,23:59:59\n",
        explode=True,
        time_unit="min",
        **START,
    )
    assert times(plant, "Rack") == [(["Booth", "Welding"], 10, 12), ("Cabin", 1470, None)]
    assert orders(plant) == [("D1", 2, ["D1/Post"]), ("D1/Post", 8, None)]
    assert (plant["pools"]["Saws"], plant["pools"]["Welding"]) == (["Saw1", "Saw2"], ["Welder"])
    assert plant["resources"]["Cabin"] == {"capacity": 1, "set_up_for": "white", "setup": {"*": {"grey": 20}}}
    assert plant["calendars"]["Days"] == {
        "open": [{"days": ["mon", "tue"], "from": "06:00", "to": "14:00"}],
        "closed": [["2026-04-06", "2026-04-07T00:00"]],
    }
